import { type Command, InvalidArgumentError } from 'commander';
import { jsonOption, readingCommand, threadsOption, wholeNumber, withIndex } from '../arguments';
import { withInputs } from '../input-options';
import type { OverlapFlags } from './run';

const DEFAULT_PARTLY = 0.2;
const DEFAULT_MOSTLY = 0.8;

function share(value: string): number {
  const [, digits, percentSign] = /^(\d+\.?\d*|\.\d+)(%?)$/.exec(value) ?? [];
  // Dividing by 100 could round to another number than an item's equal share does.
  const parsed = Number(percentSign ? `${digits}e-2` : digits);
  if (parsed <= 1) return parsed;
  throw new InvalidArgumentError('It must be a share from 0 to 1, such as 0.2 or 20%.');
}

export function registerOverlap(program: Command): void {
  const command = readingCommand(
    program,
    'overlap',
    'check items against the corpus: prints NAME<TAB>SHARE<TAB>LONGEST<TAB>SOURCE',
  );
  withInputs(command)
    .option('--min-length <bytes>', 'shortest stretch that counts (default: 50)', wholeNumber)
    .option('--sources <n>', 'places in the corpus to find for each span (default: 3)', wholeNumber)
    .option('--partly <share>', 'an item is partly covered from this share (default: 20%)', share)
    .option('--mostly <share>', 'an item is mostly covered from this share (default: 80%)', share)
    .option('--fail-over <share>', 'exit with 1 if any item is covered by more than this share', share)
    .option('--html <file>', 'write a report as one page')
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action((path: string, inputs: string[], flags: Partial<OverlapFlags>) => {
      if (inputs.length === 0 && flags.filesFrom === undefined)
        command.error("missing required argument 'input'");
      if (flags.html === '-' || flags.html === '') command.error('give --html a file name');
      // A threshold that is left out gives way to the other.
      const partly = flags.partly ?? Math.min(DEFAULT_PARTLY, flags.mostly ?? 1);
      const mostly = flags.mostly ?? Math.max(DEFAULT_MOSTLY, partly);
      if (partly > mostly) command.error('--partly must not be more than --mostly');
      const { OverlapRun } = require('./run') as typeof import('./run');
      return withIndex(path, (index) =>
        new OverlapRun(index, path, inputs, { ...flags, partly, mostly }).run(),
      );
    });
}
