// What the commands that run tasks share.
import type { Command } from 'commander';
import type { PartsProgress } from '../parts/options';
import { repeated } from './input-options';
import { counted, tell } from './output';

export interface SlurmFlags {
  slurm?: boolean;
  sbatch?: string[];
}

export function withSlurmOptions(command: Command): Command {
  return command
    .option('--slurm', 'work on the parts in a Slurm job array, and wait for it')
    .option(
      '--sbatch <argument>',
      'pass this to sbatch, as in --sbatch=--time=60; may be repeated',
      repeated,
    );
}

export function checkSlurmFlags(command: Command, { slurm, sbatch }: SlurmFlags): void {
  if (sbatch && !slurm) command.error('--sbatch applies only with --slurm');
}

/** Plain lines, since a run of hours is often logged to a file. */
export function progressLines(): (progress: PartsProgress) => void {
  let shown: number | undefined;
  return ({ total, ended, running, job }) => {
    // Here, a task that starts is no news. On Slurm it may have waited for long.
    if (job === undefined && ended === shown) return;
    shown = ended;
    const line = `${ended} of ${counted(total, 'part')} ended`;
    tell(job === undefined ? line : `Slurm job ${job}: ${line}, ${running} running`);
  };
}
