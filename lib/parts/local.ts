// Each task has a process of its own, since a memory budget is for a whole process.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { open } from 'node:fs/promises';
import { inTurns } from '../support/in-turns';
import { COMMAND, type Endings, type Task, type Watching } from './tasks';

/** Gives the signal that killed it, if one did. An abort waits for the process to clean up. */
async function run({ args, log }: Task, signal: AbortSignal): Promise<string | null> {
  const output = await open(log, 'w');
  try {
    signal.throwIfAborted();
    const child = spawn(process.execPath, [COMMAND, ...args], { stdio: ['ignore', output.fd, output.fd] });
    const stop = () => child.kill();
    signal.addEventListener('abort', stop);
    const [, killedBy] = await once(child, 'close').finally(() => signal.removeEventListener('abort', stop));
    return killedBy;
  } finally {
    await output.close();
  }
}

export async function runHere(tasks: readonly Task[], jobs: number, watching: Watching): Promise<Endings> {
  const endings: Endings = new Map();
  const failure = new AbortController();
  const signals = watching.signal ? [failure.signal, watching.signal] : [failure.signal];
  const progress = { total: tasks.length, ended: 0, running: 0 };
  await inTurns(tasks, jobs, async (task) => {
    // One for each task, or Node would warn of too many listeners.
    const signal = AbortSignal.any(signals);
    try {
      progress.running++;
      watching.onProgress({ ...progress });
      const killedBy = await run(task, signal);
      signal.throwIfAborted();
      if (killedBy !== null) endings.set(task.part, `killed by ${killedBy}`);
      progress.running--;
      progress.ended++;
      watching.onProgress({ ...progress });
    } catch (error) {
      failure.abort(error);
      throw error;
    }
  });
  return endings;
}
