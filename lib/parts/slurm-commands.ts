// Slurm's own commands, which are run with no shell.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { FmIndexError } from '../errors';

/** Slurm's default, for a cluster that does not tell. */
const USUAL_ARRAY_SIZE = 1001;

function notInstalled(command: string): FmIndexError {
  const advice = 'run this on a host that can submit jobs, or without slurm (--slurm)';
  return new FmIndexError('ERR_UNSUPPORTED', `Slurm's ${command} is not on the PATH; ${advice}`);
}

/** Gives what the command prints. */
export async function slurm(command: string, args: readonly string[], input = ''): Promise<string> {
  // A user's defaults for listing and cancelling could hide our job.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^S(QUEUE|CANCEL|INFO)_/.test(name)),
  );
  // Detached, or Ctrl-C could end sbatch after it has submitted a job and before it has named it.
  const child = spawn(command, args, { env, detached: true });
  let [output, errors] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text) => {
    output += text;
  });
  child.stderr.setEncoding('utf8').on('data', (text) => {
    errors += text;
  });
  child.stdin.on('error', () => {}).end(input);
  const [status] = await once(child, 'close').catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? notInstalled(command) : error;
  });
  if (status === 0) return output;
  throw new FmIndexError(
    'ERR_TASK',
    `${command} failed: ${errors.trim().replaceAll('\n', '; ') || 'no reason given'}`,
  );
}

/** Fails at once, and not after hours of planning. */
export function requireSlurm(): void {
  const folders = (process.env.PATH ?? '').split(delimiter);
  if (!folders.some((folder) => existsSync(join(folder, 'sbatch')))) throw notInstalled('sbatch');
}

export async function largestArray(): Promise<number> {
  const config = await slurm('scontrol', ['show', 'config']).catch(() => '');
  const size = Number(/^MaxArraySize\s*=\s*(\d+)/m.exec(config)?.[1] ?? USUAL_ARRAY_SIZE);
  return Math.max(1, Math.min(size, Number(/\bmax_array_tasks=(\d+)/.exec(config)?.[1] ?? size)));
}

/** The node with the most memory. Undefined if the cluster does not tell. */
export async function largestNode(): Promise<{ cores: number; mebibytes: number } | undefined> {
  const listing = await slurm('sinfo', ['--noheader', '--exact', '--format=%c %m']).catch(() => '');
  return [...listing.matchAll(/^(\d+) (\d+)/gm)]
    .map(([, cores, mebibytes]) => ({ cores: Number(cores), mebibytes: Number(mebibytes) }))
    .sort((a, b) => b.mebibytes - a.mebibytes)[0];
}
