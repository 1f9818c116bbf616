import type { Command } from 'commander';
import type { FmIndex } from '../fm-index';
import { decodeStretch } from '../support/characters';
import type { SharedSpan } from '../types';
import { jsonOption, readingCommand, wholeNumber, withIndex } from './arguments';
import { nameFieldOption, type RecordFlags, recordOptions, withRecordOptions } from './input-options';
import { escapeLine, printLines, toJson, warn } from './output';

const EXCERPT_BYTES = 80;

/** Spans may overlap, so printing each in full could take quadratic space. */
function spanLine(text: Buffer, { start, end, count }: SharedSpan): string {
  const excerpt = decodeStretch(text, start, Math.min(end, start + EXCERPT_BYTES));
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
