import type { Command } from 'commander';
import { FmIndex } from '../fm-index';
import { FileFilter } from '../input/files/filter';
import type { ListedDocument } from '../types';
import { repeated } from './input-options';
import { warn } from './output';
import { ProgressBar } from './progress-bar';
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

interface MergeFlags extends ResourceFlags, ShapeFlags {
  drop?: string[];
}

const AS_THE_INPUTS = 'as the inputs, if they agree';

/** Globs that read names as `--exclude` reads paths, and remember whether they have matched any. */
class NameGlobs {
  readonly #globs: { glob: string; filter: FileFilter; isUsed: boolean }[];

  constructor(globs: readonly string[]) {
    this.#globs = globs.map((glob) => ({ glob, filter: new FileFilter([], [glob], false), isUsed: false }));
  }

  match(name: string | undefined): boolean {
    if (name === undefined) return false;
    const matching = this.#globs.filter(
      ({ glob, filter }) => glob === name || !filter.admits('', name, false),
    );
    for (const each of matching) each.isUsed = true;
    return matching.length > 0;
  }

  get unused(): string[] {
    return this.#globs.filter(({ isUsed }) => !isUsed).map(({ glob }) => glob);
  }
}

export function registerMerge(program: Command): void {
  const command = program
    .command('merge')
    .description('join indexes into one, drop documents, or change the variant or the sample rate')
    .argument('<index...>', 'index files, or folders of .fmi files')
    .addOption(outputOption())
    .option('--drop <glob>', 'leave out the documents whose name matches; may be repeated', repeated);
  const defaults = { variant: AS_THE_INPUTS, sampleRate: AS_THE_INPUTS, blockSize: AS_THE_INPUTS };
  withShapeOptions(withResourceOptions(command), defaults).action(
    async (inputs: string[], flags: MergeFlags) => {
      const { output: path, variant, blockSize, countOnly, sampleRate } = flags;
      await checkOutput(command, path);
      const globs = new NameGlobs(flags.drop ?? []);
      const drop = flags.drop && (({ name }: ListedDocument) => globs.match(name));
      const index = await runWrite(flags, new ProgressBar(), (options) =>
        FmIndex.merge(inputs, { ...options, path, drop, variant, blockSize, countOnly, sampleRate }),
      );
      index.close();
      for (const glob of globs.unused) warn(`--drop ${glob} matches no document's name`);
      if (index.stats.documents === 0) warn('the index holds no documents');
      await printSummary(path, index.stats, flags.json);
    },
  );
}
