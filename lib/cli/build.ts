import { type Command, Option } from 'commander';
import { FmIndex } from '../fm-index';
import { VARIANTS } from '../format/layout';
import type { Observer } from '../input/read-documents';
import { formatByteSize } from '../support/byte-size';
import type { AppendOptions, BuildOptions, Corpus } from '../types';
import { jsonOption, threadsOption, wholeNumber } from './arguments';
import { Interrupted } from './failure';
import { type InputFlags, inputOptions, withInputs } from './input-options';
import { counted, print, tell, toJson, warn } from './output';
import { formatDuration, ProgressBar } from './progress-bar';
import { AppendedFiles, emptyPipeError, holdsData, refuseToOverwriteText } from './write-guards';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

interface WriteFlags extends InputFlags, Pick<AppendOptions, 'memory' | 'threads'> {
  json?: boolean;
}

interface BuildFlags
  extends WriteFlags,
    Pick<BuildOptions, 'variant' | 'blockSize' | 'countOnly' | 'sampleRate'> {
  output: string;
}

interface Watcher extends Observer {
  onWritten?(index: FmIndex): void;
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

async function readCorpus(
  inputs: string[],
  flags: InputFlags,
  onWarning: (message: string) => void,
  observer: Observer,
): Promise<Corpus> {
  const { readInputs } = require('../input/read-documents') as typeof import('../input/read-documents');
  const { readFileList } = require('../input/files/file-list') as typeof import('../input/files/file-list');
  const listed = flags.filesFrom === undefined ? [] : await readFileList(flags.filesFrom, inputs);
  return readInputs(inputs, { ...inputOptions(flags), onWarning }, listed, observer);
}

async function writeIndex(
  path: string,
  inputs: string[],
  flags: WriteFlags,
  observer: Watcher,
  write: (corpus: Corpus, options: AppendOptions) => Promise<FmIndex>,
): Promise<void> {
  const { memory, threads, json } = flags;
  const bar = new ProgressBar();
  const onWarning = (message: string) => {
    bar.clear();
    warn(message);
  };
  const corpus = await readCorpus(inputs, flags, onWarning, observer);
  const index = await interruptibly((signal) =>
    write(corpus, { memory, threads, signal, onProgress: (progress) => bar.update(progress) }),
  ).finally(() => bar.clear());
  const { stats } = index;
  observer.onWritten?.(index);
  index.close();
  if (stats.documents === 0) warn('the input holds no documents');
  if (json) return print(`${toJson(stats)}\n`);
  const text = `${counted(stats.documents, 'document')}, ${formatByteSize(stats.textBytes)} of text`;
  const size = `${formatByteSize(stats.indexBytes)} (${stats.bitsPerByte.toFixed(2)} bits a byte)`;
  tell(`${path}: ${text} in ${size}; took ${formatDuration(process.uptime())}`);
}

function withWriteOptions(command: Command): Command {
  return withInputs(command)
    .option('--memory <size>', 'bound on peak memory, such as 2G (default: a share of what is free)')
    .addOption(threadsOption())
    .addOption(jsonOption())
    .hook('preAction', () => {
      if (command.processedArgs.at(-1).length > 0 || command.opts<InputFlags>().filesFrom !== undefined)
        return;
      command.error("missing required argument 'input'");
    });
}

export function registerBuild(program: Command): void {
  const command = program
    .command('build')
    .description('build an index')
    .requiredOption('-o, --output <index>', 'index file to write');
  withWriteOptions(command)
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
      if (path.includes('\ufffd'))
        warn("the output's name holds U+FFFD, which stands for bytes that are not UTF-8");
      const isReplacing = await holdsData(path);
      const observer: Observer = {
        onEnd({ fileBytes, pipes, documents }) {
          const isListEmpty = flags.filesFrom !== undefined && documents === 0;
          if (isReplacing && fileBytes === 0 && (pipes > 0 || isListEmpty))
            throw emptyPipeError(path, pipes > 0);
        },
      };
      return writeIndex(path, inputs, flags, observer, (corpus, options) =>
        FmIndex.build(corpus, { ...options, path, variant, blockSize, countOnly, sampleRate }),
      );
    });
}

export function registerAppend(program: Command): void {
  const command = program
    .command('append')
    .description('add documents to an index')
    .argument('<index>', 'index file');
  withWriteOptions(command).action((path: string, inputs: string[], flags: WriteFlags) => {
    const files = new AppendedFiles();
    let added = 0;
    const observer: Watcher = {
      onWritten: (index) => files.warnOfRepeats(index, index.stats.documents - added),
      onSource: (source, first) => files.add(source, first),
      onEnd({ documents }) {
        added = documents;
      },
    };
    return writeIndex(path, inputs, flags, observer, (corpus, options) =>
      FmIndex.append(path, corpus, options),
    );
  });
}
