// What the commands that write an index share.
import { type Command, Option } from 'commander';
import type { FmIndex } from '../fm-index';
import { VARIANTS } from '../format/layout';
import { formatByteSize } from '../support/byte-size';
import type { BuildOptions, IndexStats } from '../types';
import { jsonOption, threadsOption, wholeNumber } from './arguments';
import { Interrupted } from './failure';
import { counted, print, tell, toJson, warn } from './output';
import { formatDuration, type ProgressBar } from './progress-bar';
import { refuseToOverwriteText } from './write-guards';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

export interface ResourceFlags extends Pick<BuildOptions, 'memory' | 'threads'> {
  json?: boolean;
}

export interface ShapeFlags extends Pick<BuildOptions, 'variant' | 'blockSize' | 'countOnly' | 'sampleRate'> {
  output: string;
}

export const outputOption = () =>
  new Option('-o, --output <index>', 'index file to write').makeOptionMandatory();

export function withResourceOptions(command: Command): Command {
  return command
    .option('--memory <size>', 'bound on peak memory, such as 2G (default: a share of what is free)')
    .addOption(threadsOption())
    .addOption(jsonOption());
}

export function withShapeOptions(
  command: Command,
  defaults: Record<'variant' | 'sampleRate' | 'blockSize', string>,
): Command {
  return command
    .addOption(
      new Option('--count-only', 'make a smaller index that cannot search or extract').conflicts(
        'sampleRate',
      ),
    )
    .addOption(
      new Option('--variant <variant>', `kind of index (default: ${defaults.variant})`).choices(VARIANTS),
    )
    .option(
      '--sample-rate <n>',
      `sample one text position in n (default: ${defaults.sampleRate})`,
      wholeNumber,
    )
    .option(
      '--block-size <n>',
      `a power of two from 64 to 32768 (default: ${defaults.blockSize})`,
      wholeNumber,
    );
}

export async function checkOutput(command: Command, path: string): Promise<void> {
  if (path === '-') command.error('an index cannot be written to standard output; give -o a file name');
  await refuseToOverwriteText(path);
  if (path.includes('\ufffd'))
    warn("the output's name holds U+FFFD, which stands for bytes that are not UTF-8");
}

/** Runs `work` with a signal that Ctrl-C aborts. A second Ctrl-C ends the process at once. */
export async function interruptibly<T>(
  work: (signal: AbortSignal) => Promise<T>,
  outcome?: string,
): Promise<T> {
  const controller = new AbortController();
  const stop = (signal: NodeJS.Signals) => controller.abort(new Interrupted(signal, outcome));
  for (const signal of STOP_SIGNALS) process.once(signal, stop);
  try {
    return await work(controller.signal);
  } catch (error) {
    throw controller.signal.aborted ? controller.signal.reason : error;
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}

export function runWrite(
  { memory, threads }: ResourceFlags,
  bar: ProgressBar,
  write: (options: BuildOptions) => Promise<FmIndex>,
): Promise<FmIndex> {
  return interruptibly((signal) =>
    write({ memory, threads, signal, onProgress: (progress) => bar.update(progress) }),
  ).finally(() => bar.clear());
}

export async function printSummary(
  path: string,
  stats: IndexStats,
  json: boolean | undefined,
): Promise<void> {
  if (json) return print(`${toJson(stats)}\n`);
  const text = `${counted(stats.documents, 'document')}, ${formatByteSize(stats.textBytes)} of text`;
  const size = `${formatByteSize(stats.indexBytes)} (${stats.bitsPerByte.toFixed(2)} bits a byte)`;
  tell(`${path}: ${text} in ${size}; took ${formatDuration(process.uptime())}`);
}
