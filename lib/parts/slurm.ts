// Runs tasks as one job array, and waits for it.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { FmIndexError } from '../errors';
import { largestArray, largestNode, slurm } from './slurm-commands';
import { COMMAND, type Endings, type Task, type Watching } from './tasks';

const MIB = 2 ** 20;
/** Of a task's memory, what its build may plan with. */
const BUDGET_SHARE = 0.9;
const POLL_MS = { first: 250, growth: 1.2, longest: 15_000 };
/** A controller that restarts is back well within this. */
const PATIENCE_MS = 15 * 60_000;
const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)$/;

export interface ArrayRequest extends Watching {
  name: string;
  /** An absolute path that every node sees. It gets Slurm's own logs. */
  directory: string;
  /** For each task, in bytes and cores. It gives way to the size of the nodes. */
  estimate: { memory: number; threads: number };
  memory: number | undefined;
  threads: number | undefined;
  sbatch: readonly string[];
}

/** What Slurm has granted this process, where no control group may say so. */
export function grantedResources(): { memory: number | undefined; threads: number | undefined } {
  const granted = (name: string) => Number(process.env[`SLURM_${name}`]) || undefined;
  const threads = granted('CPUS_PER_TASK');
  const mebibytes = granted('MEM_PER_NODE') ?? (granted('MEM_PER_CPU') ?? 0) * (threads ?? 1);
  return { memory: Math.floor(BUDGET_SHARE * mebibytes * MIB) || undefined, threads };
}

const quoted = (text: string) => `'${text.replaceAll("'", "'\\''")}'`;

/** Element `i` of the array runs the tasks of `shares[i]`, one after another. */
function jobScript(shares: readonly Task[][]): string {
  const line = ({ args, log }: Task) => `  run ${args.map(quoted).join(' ')} >${quoted(log)} 2>&1`;
  return [
    '#!/bin/sh',
    'status=0',
    `run() { ${quoted(process.execPath)} ${quoted(COMMAND)} "$@" || status=$?; }`,
    'case "$SLURM_ARRAY_TASK_ID" in',
    ...shares.flatMap((tasks, i) => [`${i})`, ...tasks.map(line), '  ;;']),
    'esac',
    'exit "$status"\n',
  ].join('\n');
}

async function resourceArguments({ estimate, memory, threads, sbatch }: ArrayRequest): Promise<string[]> {
  const node = await largestNode();
  const cores = threads ?? Math.min(estimate.threads, node?.cores ?? estimate.threads);
  const wanted = Math.ceil((memory ?? estimate.memory) / BUDGET_SHARE / MIB);
  const mebibytes = memory === undefined ? Math.min(wanted, node?.mebibytes ?? wanted) : wanted;
  // sbatch refuses two ways of asking for memory.
  const hasMemory = sbatch.some((argument) => /^--mem(-per-[cg]pu)?(=|$)/.test(argument));
  return [`--cpus-per-task=${cores}`, ...(hasMemory ? [] : [`--mem=${mebibytes}M`])];
}

interface Job {
  id: string;
  /** Arguments that name its cluster, if it went to another. */
  where: string[];
}

/** Slurm reads a log's whole path as a pattern, and drops its backslashes. The tasks' own logs are not affected. */
const canLogIn = (directory: string) => !directory.includes('\\');

async function submit(shares: readonly Task[][], request: ArrayRequest): Promise<Job> {
  const { directory } = request;
  const args = [
    `--job-name=${request.name}`,
    `--chdir=${directory}`,
    `--output=${canLogIn(directory) ? join(directory.replaceAll('%', '%%'), 'slurm-%A_%a.log') : '/dev/null'}`,
    ...(await resourceArguments(request)),
    ...request.sbatch,
    '--parsable',
    `--array=0-${shares.length - 1}`,
  ];
  request.signal?.throwIfAborted();
  const answer = await slurm('sbatch', args, jobScript(shares));
  const [, id, cluster] = /^(\d+)(?:;(\S+))?$/m.exec(answer) ?? [];
  if (id === undefined) throw new FmIndexError('ERR_TASK', `sbatch submitted no job: ${answer.trim()}`);
  return { id, where: cluster === undefined ? [] : [`--clusters=${cluster}`] };
}

/** By element. Slurm forgets those that ended some minutes ago. */
async function statesOf({ id, where }: Job): Promise<Map<number, string>> {
  const args = [...where, '--noheader', '--all', '--array', '--states=all', `--jobs=${id}`, '--format=%K %T'];
  const listing = await slurm('squeue', args).catch((error: Error) => {
    if (/Invalid job id/i.test(error.message)) return '';
    throw error;
  });
  return new Map(
    [...listing.matchAll(/^(\d+) (\w+)/gm)].map(([, element, state]) => [Number(element), state]),
  );
}

async function waitFor(job: Job, shares: readonly Task[][], request: ArrayRequest): Promise<Endings> {
  const { signal, onProgress, directory } = request;
  const endings: Endings = new Map();
  const total = shares.flat().length;
  let shown = '';
  let heardAt = performance.now();
  for (let pause = POLL_MS.first; ; pause = Math.min(POLL_MS.longest, pause * POLL_MS.growth)) {
    const states = await statesOf(job).catch((error: FmIndexError) => {
      if (error.code !== 'ERR_TASK' || performance.now() - heardAt > PATIENCE_MS) throw error;
    });
    signal?.throwIfAborted();
    if (states) {
      heardAt = performance.now();
      const progress = { total, ended: total, running: 0, job: job.id };
      for (const [element, state] of states) {
        const tasks = shares[element] ?? [];
        if (state === 'RUNNING') progress.running++;
        if (!ENDED.test(state)) progress.ended -= tasks.length;
        if (!ENDED.test(state) || state === 'COMPLETED') continue;
        const log = join(directory, `slurm-${job.id}_${element}.log`);
        for (const { part } of tasks)
          endings.set(part, `Slurm reports ${state}${canLogIn(directory) ? `, and logs to ${log}` : ''}`);
      }
      if (shown !== JSON.stringify(progress)) onProgress({ ...progress });
      shown = JSON.stringify(progress);
      if (progress.ended === total) return endings;
    }
    await setTimeout(pause, undefined, { signal }).catch(() => signal?.throwIfAborted());
  }
}

export async function runOnSlurm(tasks: readonly Task[], request: ArrayRequest): Promise<Endings> {
  const elements = Math.min(tasks.length, await largestArray());
  const shares = Array.from({ length: elements }, (): Task[] => []);
  for (const [i, task] of tasks.entries()) shares[i % elements].push(task);
  const job = await submit(shares, request);
  try {
    const endings = await waitFor(job, shares, request);
    // Listing the folder makes NFS forget that the tasks' files were not there.
    await readdir(request.directory);
    return endings;
  } catch (error) {
    await slurm('scancel', [...job.where, job.id]).catch((cause: Error) => {
      throw new FmIndexError('ERR_TASK', `job ${job.id} may still be running: ${cause.message}`, {
        cause: error,
      });
    });
    throw error;
  }
}
