import { StringDecoder } from 'node:string_decoder';
import type { Command } from 'commander';
import type { FmIndex } from '../fm-index';
import type { SearchHit, SearchOptions, SharedSpan, Threaded } from '../types';
import {
  jsonOption,
  readingCommand,
  threadsOption,
  warnOfLostBytes,
  wholeNumber,
  withIndex,
} from './arguments';
import { nameFieldOption, type RecordFlags, recordOptions, withRecordOptions } from './input-options';
import { counted, escapeLine, highlight, printLines, tell, toJson, warn } from './output';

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
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action(
      (path: string, pattern: string, { json, ...options }: SearchOptions & Threaded & { json?: boolean }) =>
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
