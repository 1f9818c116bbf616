import { StringDecoder } from 'node:string_decoder';
import type { Command } from 'commander';
import { filesOf } from '../fm-index';
import { extractInPieces } from '../query/extract';
import { checkInteger, checkThreads } from '../support/validate';
import { readingCommand, threadsOption, wholeNumber, withIndex } from './arguments';
import { escapeText, print, toJson } from './output';

interface ExtractFlags {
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

export function registerExtract(program: Command): void {
  readingCommand(program, 'extract', 'print a document, or a range of it')
    .argument('<document>', 'its id, from 0, as search prints it', wholeNumber)
    .option('--start <offset>', 'first byte (default: 0)', wholeNumber)
    .option('--end <offset>', 'the byte after the last (default: the length)', wholeNumber)
    .addOption(threadsOption())
    .option('--json', 'print the text, name and metadata as one line of JSON')
    .action((path: string, document: number, flags: ExtractFlags) =>
      withIndex(path, async (index) => {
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
      }),
    );
}
