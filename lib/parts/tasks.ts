// A task is one run of the command on one part, here or on Slurm.
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { FmIndexError } from '../errors';
import type { PartsProgress } from './options';

export const COMMAND = join(__dirname, '../../dist/cli/main.js');

const LOG_TAIL_BYTES = 4096;
const FAILURES_SHOWN = 3;

export interface Task {
  part: number;
  /** For the command. */
  args: string[];
  /** Gets all that it prints. */
  log: string;
}

export interface Watching {
  signal: AbortSignal | undefined;
  onProgress: (progress: PartsProgress) => void;
}

/** How the process or the job ended, for each part where that was not well. */
export type Endings = Map<number, string>;

async function lastError(log: string): Promise<string | undefined> {
  const file = await open(log).catch(() => undefined);
  if (file === undefined) return undefined;
  try {
    const start = Math.max(0, (await file.stat()).size - LOG_TAIL_BYTES);
    const { buffer, bytesRead } = await file.read(Buffer.alloc(LOG_TAIL_BYTES), 0, LOG_TAIL_BYTES, start);
    return [...buffer.toString('utf8', 0, bytesRead).matchAll(/^blockfm: (?!warning: )(.*)/gm)].at(-1)?.[1];
  } finally {
    await file.close();
  }
}

export async function tasksFailed(
  failed: readonly Task[],
  endings: Endings,
  advice = '',
): Promise<FmIndexError> {
  const accounts: string[] = [];
  for (const { part, log } of failed.slice(0, FAILURES_SHOWN)) {
    const reasons = [await lastError(log), endings.get(part)].filter((reason) => reason !== undefined);
    accounts.push(`part ${part} failed: ${reasons.join('; ') || 'it left no result'} (log: ${log})`);
  }
  if (failed.length > FAILURES_SHOWN) accounts.push(`${failed.length - FAILURES_SHOWN} more failed`);
  return new FmIndexError('ERR_TASK', accounts.join('; ') + advice);
}
