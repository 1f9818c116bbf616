import { Readable } from 'node:stream';
import type { Command } from 'commander';
import type { FmIndex } from '../fm-index';
import type { PackedPatterns } from '../types';
import { jsonOption, readingCommand, threadsOption, warnOfLostBytes, withIndex } from './arguments';
import { countOnSlurm } from './count-on-slurm';
import { checkPatternSource, type RecordFlags, recordOptions, withRecordOptions } from './input-options';
import {
  hintAtCase,
  type MatchingFlags,
  matchingOf,
  patternText,
  queriesOf,
  queryOf,
  withMatchingOptions,
} from './matching-options';
import { escapeLine, print, printLines, toJson, warn } from './output';
import { checkSlurmFlags, type SlurmFlags, withSlurmOptions } from './parts-options';

interface CountFlags extends RecordFlags, MatchingFlags, SlurmFlags {
  patterns?: string;
  threads?: number;
  json?: boolean;
}

interface Batch {
  patterns: PackedPatterns;
  counts: Promise<Float64Array>;
}

/** Enough that the cores keep counting while one batch is read and another is printed. */
const BATCHES_AHEAD = 2;
const MAX_COUNT_DIGITS = 16;

function resultLine(pattern: string, count: number, json: boolean | undefined): string {
  if (json) return toJson({ pattern, count });
  return `${count}\t${process.stdout.isTTY ? escapeLine(pattern) : pattern.replaceAll('\n', '\\n')}`;
}

/** COUNT<TAB>PATTERN lines with the patterns' own bytes. Making a string of each would outlast counting it. */
function rawLines({ bytes, offsets }: PackedPatterns, counts: Float64Array): Buffer {
  const lines = Buffer.allocUnsafe(2 * bytes.length + counts.length * (MAX_COUNT_DIGITS + 2));
  let length = 0;
  for (let i = 0; i < counts.length; i++) {
    const digits = String(counts[i]);
    for (let j = 0; j < digits.length; j++) lines[length++] = digits.charCodeAt(j);
    lines[length++] = 0x09;
    for (let j = offsets[i]; j < offsets[i + 1]; j++) {
      // A record's text may have several lines.
      if (bytes[j] === 0x0a) length += lines.write('\\n', length);
      else lines[length++] = bytes[j];
    }
    lines[length++] = 0x0a;
  }
  return lines.subarray(0, length);
}

function printBatch(
  patterns: PackedPatterns,
  counts: Float64Array,
  json: boolean | undefined,
): Promise<void> {
  if (!json && !process.stdout.isTTY) return print(rawLines(patterns, counts));
  return printLines(counts.keys(), (i) => resultLine(patternText(patterns, i), counts[i], json));
}

async function* startBatches(index: FmIndex, path: string, flags: CountFlags): AsyncGenerator<Batch> {
  const { readPatterns } = require('../input/read-patterns') as typeof import('../input/read-patterns');
  for await (const patterns of readPatterns(path, { ...recordOptions(flags), onWarning: warn })) {
    const counts = index.countManyAsync(queriesOf(patterns, flags), {
      ...matchingOf(flags),
      threads: flags.threads,
    });
    // A failure is reported when the batch's turn comes.
    counts.catch(() => {});
    yield { patterns, counts };
  }
}

async function countFile(index: FmIndex, path: string, flags: CountFlags): Promise<void> {
  const batches: AsyncIterable<Batch> = Readable.from(startBatches(index, path, flags), {
    highWaterMark: BATCHES_AHEAD,
  });
  for await (const { patterns, counts } of batches) await printBatch(patterns, await counts, flags.json);
}

export function registerCount(program: Command): void {
  const count = readingCommand(program, 'count', 'count patterns: prints COUNT<TAB>PATTERN')
    .argument('[pattern...]', 'put -- before a pattern that starts with -')
    .option('--patterns <file>', 'count each line or record of a file, or of standard input (-)');
  withSlurmOptions(withRecordOptions(withMatchingOptions(count), 'pattern'))
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action((path: string, patterns: string[], flags: CountFlags, command: Command) => {
      checkPatternSource(command, patterns.length > 0, flags);
      const matching = matchingOf(flags);
      checkSlurmFlags(command, flags);
      if (flags.slurm) {
        if (flags.patterns === undefined) command.error('--slurm applies only to --patterns');
        return countOnSlurm(path, flags.patterns, flags, (batch, counts) =>
          printBatch(batch, counts, flags.json),
        );
      }
      return withIndex(path, async (index) => {
        if (flags.patterns !== undefined) return countFile(index, flags.patterns, flags);
        warnOfLostBytes(patterns);
        const queries = patterns.map((pattern) => queryOf(pattern, flags));
        const counts = await index.countManyAsync(queries, { ...matching, threads: flags.threads });
        await printLines(counts.keys(), (i) => resultLine(patterns[i], counts[i], flags.json));
        for (const pattern of patterns.filter((_, i) => counts[i] === 0))
          await hintAtCase(index, pattern, flags);
      });
    });
}
