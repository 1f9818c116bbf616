import { stat } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import { FmIndexError } from '../errors';
import { FmIndex } from '../fm-index';
import { VARIANTS } from '../format/layout';
import { FORMATS } from '../input/formats';
import type { ReadDocumentsOptions } from '../input/read-documents';
import { formatByteSize } from '../support/byte-size';
import type { AppendOptions, BuildOptions, Corpus } from '../types';
import { encodingOption, jsonOption, threadsOption, wholeNumber } from './arguments';
import { Interrupted } from './failure';
import { counted, print, tell, toJson, warn } from './output';
import { formatDuration, ProgressBar } from './progress-bar';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

interface WriteFlags
  extends Omit<ReadDocumentsOptions, 'onWarning'>,
    Pick<AppendOptions, 'memory' | 'threads'> {
  json?: boolean;
}

interface BuildFlags
  extends WriteFlags,
    Pick<BuildOptions, 'variant' | 'blockSize' | 'countOnly' | 'sampleRate'> {
  output: string;
}

/** Runs `work` with a signal that Ctrl-C aborts. A second Ctrl-C ends the process at once. */
async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stop = (signal: NodeJS.Signals) => controller.abort(new Interrupted(signal));
  for (const signal of STOP_SIGNALS) process.once(signal, stop);
  try {
    return await work(controller.signal);
  } catch (error) {
    throw controller.signal.aborted ? controller.signal.reason : error;
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}

async function writeIndex(
  path: string,
  inputs: string[],
  { format, field, encoding, memory, threads, json }: WriteFlags,
  write: (corpus: Corpus, options: AppendOptions) => Promise<FmIndex>,
): Promise<void> {
  const { readDocuments } = require('../input/read-documents') as typeof import('../input/read-documents');
  const bar = new ProgressBar();
  const onWarning = (message: string) => {
    bar.clear();
    warn(message);
  };
  const corpus = readDocuments(inputs, { format, field, encoding, onWarning });
  const index = await interruptibly((signal) =>
    write(corpus, { memory, threads, signal, onProgress: (progress) => bar.update(progress) }),
  ).finally(() => bar.clear());
  const { stats } = index;
  index.close();
  if (stats.documents === 0) warn('the input holds no documents');
  if (json) return print(`${toJson(stats)}\n`);
  const text = `${counted(stats.documents, 'document')}, ${formatByteSize(stats.textBytes)} of text`;
  const size = `${formatByteSize(stats.indexBytes)} (${stats.bitsPerByte.toFixed(2)} bits a byte)`;
  tell(`${path}: ${text} in ${size}; took ${formatDuration(process.uptime())}`);
}

/** `build -o *.txt`, with the output's name forgotten, must not destroy the first text. */
async function refuseToOverwriteText(path: string): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  if (!existing?.isFile() || existing.size === 0 || /\.fmi$/i.test(path)) return;
  try {
    (await FmIndex.open(path)).close();
  } catch (error) {
    if (!(error instanceof FmIndexError) || error.code !== 'ERR_NOT_AN_INDEX') return;
    throw new FmIndexError(
      'ERR_INPUT',
      `${path} exists and is not an index; remove it, or choose another output`,
    );
  }
}

function withInputs(command: Command): Command {
  return command
    .argument('<input...>', 'files, folders, or - for standard input')
    .addOption(new Option('--format <format>', 'what a document is (default: by extension)').choices(FORMATS))
    .option('--field <name>', 'field of a JSONL record that holds the text (default: text)')
    .addOption(encodingOption())
    .option('--memory <size>', 'bound on peak memory, such as 2G (default: a share of what is free)')
    .addOption(threadsOption())
    .addOption(jsonOption());
}

export function registerBuild(program: Command): void {
  const command = program
    .command('build')
    .description('build an index')
    .requiredOption('-o, --output <index>', 'index file to write');
  withInputs(command)
    .addOption(
      new Option('--count-only', 'make a smaller index that cannot search or extract').conflicts(
        'sampleRate',
      ),
    )
    .addOption(new Option('--variant <variant>', 'kind of index (default: fixed-block)').choices(VARIANTS))
    .option('--sample-rate <n>', 'sample one text position in n (default: 32)', wholeNumber)
    .option('--block-size <n>', 'a power of two from 64 to 32768 (default: from the data)', wholeNumber)
    .action(async (inputs: string[], flags: BuildFlags) => {
      const { output: path, variant, blockSize, countOnly, sampleRate } = flags;
      if (path === '-') command.error('an index cannot be written to standard output; give -o a file name');
      await refuseToOverwriteText(path);
      return writeIndex(path, inputs, flags, (corpus, options) =>
        FmIndex.build(corpus, { ...options, path, variant, blockSize, countOnly, sampleRate }),
      );
    });
}

export function registerAppend(program: Command): void {
  const command = program
    .command('append')
    .description('add documents to an index')
    .argument('<index>', 'index file');
  withInputs(command).action((path: string, inputs: string[], flags: WriteFlags) =>
    writeIndex(path, inputs, flags, (corpus, options) => FmIndex.append(path, corpus, options)),
  );
}
