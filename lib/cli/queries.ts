import { StringDecoder } from 'node:string_decoder';
import type { Command } from 'commander';
import type { FmIndex } from '../fm-index';
import { checkInteger } from '../support/validate';
import type { SearchHit, SearchOptions, SharedSpan } from '../types';
import { jsonOption, readingCommand, warnOfLostBytes, wholeNumber, withIndex } from './arguments';
import { nameFieldOption, type RecordFlags, recordOptions, withRecordOptions } from './input-options';
import { counted, escapeLine, escapeText, highlight, print, printLines, tell, toJson, warn } from './output';

const PIECE_BYTES = 2 ** 20;
const EXCERPT_BYTES = 80;

function hitLine({ document, name = '', offset, before, match, after }: SearchHit): string {
  const snippet = escapeLine(before) + highlight(escapeLine(match)) + escapeLine(after);
  return `${document}\t${escapeLine(name)}\t${offset}\t${snippet}`;
}

export function registerSearch(program: Command): void {
  readingCommand(program, 'search', 'show hits: prints DOCUMENT<TAB>NAME<TAB>OFFSET<TAB>TEXT')
    .argument('<pattern>', 'put -- before a pattern that starts with -')
    .option('--limit <n>', 'show at most n hits (default: all)', wholeNumber)
    .option('--skip <n>', 'pass over n hits, to page with --limit', wholeNumber)
    .option('--context <bytes>', 'text to show on each side of a match (default: 40)', wholeNumber)
    .addOption(jsonOption())
    .action((path: string, pattern: string, { json, ...options }: SearchOptions & { json?: boolean }) =>
      withIndex(path, async (index) => {
        warnOfLostBytes([pattern]);
        const hits = await index.searchAsync(pattern, options);
        await printLines(hits, json ? (hit) => toJson({ ...hit, name: hit.name ?? null }) : hitLine);
        const total = index.count(pattern);
        if (process.stdout.isTTY && (total === 0 || hits.length < total)) {
          tell(total === 0 ? 'no hits' : `showing ${hits.length} of ${counted(total, 'hit')}`);
        }
      }),
    );
}

/** At least one piece, so that an index which cannot extract says so for an empty range too. */
function* pieces(index: FmIndex, document: number, start: number, end: number): Generator<Buffer> {
  for (let from = start; from === start || from < end; from += PIECE_BYTES) {
    yield index.extract(document, from, Math.min(end, from + PIECE_BYTES));
  }
}

/** Prints the pieces as text. `opening` waits for the first piece, so that a refusal prints nothing. */
async function printText(
  bytes: Iterable<Buffer>,
  convert: (text: string) => string,
  opening = '',
  closing = '',
) {
  const decoder = new StringDecoder();
  let prefix = opening;
  for (const piece of bytes) {
    await print(prefix + convert(decoder.write(piece)));
    prefix = '';
  }
  await print(convert(decoder.end()) + closing);
}

export function registerExtract(program: Command): void {
  readingCommand(program, 'extract', 'print a document, or a range of it')
    .argument('<document>', 'its id, from 0, as search prints it', wholeNumber)
    .option('--start <offset>', 'first byte (default: 0)', wholeNumber)
    .option('--end <offset>', 'the byte after the last (default: the length)', wholeNumber)
    .option('--json', 'print the text, name and metadata as one line of JSON')
    .action((path: string, document: number, flags: { start?: number; end?: number; json?: boolean }) =>
      withIndex(path, async (index) => {
        const { name = null, length, metadata = null } = index.document(document);
        const start = checkInteger('--start', flags.start ?? 0, 0, length);
        const end = checkInteger('--end', flags.end ?? length, start, length);
        const bytes = pieces(index, document, start, end);
        if (flags.json) {
          const opening = `${toJson({ document, name, length, metadata, start, end }).slice(0, -1)},"text":"`;
          await printText(bytes, (text) => toJson(text).slice(1, -1), opening, '"}\n');
        } else if (process.stdout.isTTY) {
          const endsLine = start === end || index.extract(document, end - 1, end)[0] === 0x0a;
          await printText(bytes, escapeText, '', endsLine ? '' : '\n');
        } else for (const piece of bytes) await print(piece);
      }),
    );
}

/** Spans may overlap, so printing each in full could take quadratic space. */
function spanLine(text: Buffer, { start, end, count }: SharedSpan): string {
  const excerpt = new StringDecoder().write(text.subarray(start, Math.min(end, start + EXCERPT_BYTES)));
  return `${start}\t${end}\t${count}\t${escapeLine(excerpt)}${end - start > EXCERPT_BYTES ? '...' : ''}`;
}

interface SpansFlags extends RecordFlags {
  minLength?: number;
  json?: boolean;
}

async function printSpans(index: FmIndex, file: string, flags: SpansFlags): Promise<void> {
  const { readTexts } = require('../input/read-queries') as typeof import('../input/read-queries');
  for await (const { text, name } of readTexts(file, { ...recordOptions(flags), onWarning: warn })) {
    const spans = await index.sharedSpansAsync(text, { minLength: flags.minLength });
    const nameColumn = name === undefined ? '' : `\t${escapeLine(name)}`;
    await printLines(spans, (span) =>
      flags.json ? toJson({ ...span, name }) : spanLine(text, span) + nameColumn,
    );
  }
}

export function registerSpans(program: Command): void {
  const command = readingCommand(
    program,
    'spans',
    'find copied text: prints START<TAB>END<TAB>COUNT<TAB>TEXT',
  )
    .argument('<file>', 'the text or the records to check, or - for standard input')
    .option('--min-length <bytes>', 'shortest stretch to report (default: 20)', wholeNumber);
  withRecordOptions(command, 'text')
    .addOption(nameFieldOption())
    .addOption(jsonOption())
    .action((path: string, file: string, flags: SpansFlags) =>
      withIndex(path, (index) => printSpans(index, file, flags)),
    );
}
