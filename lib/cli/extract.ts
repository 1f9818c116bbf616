import { StringDecoder } from 'node:string_decoder';
import { type Command, InvalidArgumentError } from 'commander';
import { FmIndexError } from '../errors';
import { type FmIndex, filesOf } from '../fm-index';
import { extractInPieces } from '../query/extract';
import { checkInteger, checkThreads } from '../support/validate';
import { readingCommand, threadsOption, wholeNumber, withIndex } from './arguments';
import { escapeText, print, toJson, warn } from './output';

const MOST_IDS_SHOWN = 5;

interface ExtractFlags {
  name?: string;
  start?: number;
  end?: number;
  json?: boolean;
  threads?: number;
}

type Pieces = (consume: (piece: Buffer) => Promise<void>) => Promise<void>;

/** Prints the pieces as text. `opening` waits for the first piece, so that a refusal prints nothing. */
async function printText(
  pieces: Pieces,
  convert: (text: string) => string,
  opening = '',
  closing = '',
): Promise<void> {
  const decoder = new StringDecoder();
  let prefix = opening;
  await pieces(async (piece) => {
    await print(prefix + convert(decoder.write(piece)));
    prefix = '';
  });
  await print(prefix + convert(decoder.end()) + closing);
}

/** It stays text, since it may be a name too. */
function checkId(value: string): string {
  if (!/^\d+$/.test(value))
    throw new InvalidArgumentError('It must be a whole number. For a name, use --name.');
  wholeNumber(value);
  return value;
}

function listIds(ids: readonly number[]): string {
  return ids.slice(0, MOST_IDS_SHOWN).join(', ') + (ids.length > MOST_IDS_SHOWN ? ', ...' : '');
}

function onlyNamed(index: FmIndex, name: string): number {
  const ids = index.documentsNamed(name);
  if (ids.length === 1) return ids[0];
  throw new RangeError(
    ids.length === 0
      ? `no document is named ${toJson(name)}; blockfm list prints the names`
      : `${ids.length} documents are named ${toJson(name)}; give the id of one: ${listIds(ids)}`,
  );
}

/** Chromosomes are often named 1, 2 and so on, while ids count from 0. */
function warnIfNameOfAnother(index: FmIndex, id: string): void {
  try {
    const ids = index.documentsNamed(id);
    if (ids.length === 0 || ids.includes(Number(id))) return;
    warn(
      `${id} is taken as an id, but is also the name of document ${listIds(ids)}; for that, use --name ${id}`,
    );
  } catch (error) {
    // Damage to other documents' names must not keep anyone from this one's text.
    if (!(error instanceof FmIndexError && error.code === 'ERR_CORRUPT')) throw error;
    warn(error.message);
  }
}

function chosenDocument(index: FmIndex, id: string | undefined, name = ''): number {
  if (id === undefined) return onlyNamed(index, name);
  warnIfNameOfAnother(index, id);
  return Number(id);
}

export function registerExtract(program: Command): void {
  const command = readingCommand(program, 'extract', 'print a document, or a range of it');
  command
    .argument('[document]', 'its id, from 0, as search and list print it', checkId)
    .option('--name <name>', 'choose the document by its name instead')
    .option('--start <offset>', 'first byte (default: 0)', wholeNumber)
    .option('--end <offset>', 'the byte after the last (default: the length)', wholeNumber)
    .addOption(threadsOption())
    .option('--json', 'print the text, name and metadata as one line of JSON')
    .action((path: string, id: string | undefined, flags: ExtractFlags) => {
      if (id === undefined && flags.name === undefined)
        command.error("missing required argument 'document', or --name");
      if (id !== undefined && flags.name !== undefined)
        command.error("give a document's id or --name, not both");
      return withIndex(path, async (index) => {
        const document = chosenDocument(index, id, flags.name);
        const { name = null, length, metadata = null } = index.document(document);
        const start = checkInteger('--start', flags.start ?? 0, 0, length);
        const end = checkInteger('--end', flags.end ?? length, start, length);
        const pieces: Pieces = (consume) =>
          extractInPieces(filesOf(index), { document, start, end }, checkThreads(flags.threads), consume);
        if (flags.json) {
          const opening = `${toJson({ document, name, length, metadata, start, end }).slice(0, -1)},"text":"`;
          await printText(pieces, (text) => toJson(text).slice(1, -1), opening, '"}\n');
        } else if (process.stdout.isTTY) {
          const endsLine = start === end || index.extract(document, end - 1, end)[0] === 0x0a;
          await printText(pieces, escapeText, '', endsLine ? '' : '\n');
        } else await pieces(print);
      });
    });
}
