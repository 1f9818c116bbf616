import type { Command } from 'commander';
import { FmIndex } from '../fm-index';
import type { Observer } from '../input/read-documents';
import type { NamedDocument } from '../input/records';
import type { AppendOptions, Corpus } from '../types';
import { type InputFlags, inputOptions, withInputs } from './input-options';
import { warn } from './output';
import { ProgressBar } from './progress-bar';
import { AppendedFiles, emptyPipeError, holdsData } from './write-guards';
import {
  checkOutput,
  outputOption,
  printSummary,
  type ResourceFlags,
  runWrite,
  type ShapeFlags,
  withResourceOptions,
  withShapeOptions,
} from './writing';

interface WriteFlags extends InputFlags, ResourceFlags {}

interface BuildFlags extends WriteFlags, ShapeFlags {}

interface Watcher extends Observer {
  onWritten?(index: FmIndex): void;
}

export async function readCorpus(
  inputs: string[],
  flags: InputFlags,
  onWarning: (message: string) => void,
  observer: Observer,
): Promise<AsyncIterable<NamedDocument>> {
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
  const bar = new ProgressBar();
  const onWarning = (message: string) => {
    bar.clear();
    warn(message);
  };
  const corpus = await readCorpus(inputs, flags, onWarning, observer);
  const index = await runWrite(flags, bar, (options) => write(corpus, options));
  observer.onWritten?.(index);
  index.close();
  if (index.stats.documents === 0) warn('the input holds no documents');
  await printSummary(path, index.stats, flags.json);
}

function withWriteOptions(command: Command): Command {
  return withResourceOptions(withInputs(command)).hook('preAction', () => {
    if (command.processedArgs.at(-1).length > 0 || command.opts<InputFlags>().filesFrom !== undefined) return;
    command.error("missing required argument 'input'");
  });
}

export function registerBuild(program: Command): void {
  const command = program.command('build').description('build an index').addOption(outputOption());
  withShapeOptions(withWriteOptions(command), {
    variant: 'fixed-block',
    sampleRate: '32',
    blockSize: 'from the data',
  }).action(async (inputs: string[], flags: BuildFlags) => {
    const { output: path, variant, blockSize, countOnly, sampleRate } = flags;
    await checkOutput(command, path);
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
    .argument('<index>', 'index file')
    .option('--replace', 'drop older documents that have the name of an added one');
  withWriteOptions(command).action(
    (path: string, inputs: string[], flags: WriteFlags & { replace?: boolean }) => {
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
        FmIndex.append(path, corpus, { ...options, replace: flags.replace }),
      );
    },
  );
}
