// `count --slurm`. The patterns go to a folder that the nodes see, a task counts them in each file of the index,
// and the sums are printed only when every task has answered.
import { randomBytes } from 'node:crypto';
import { mkdir, open, readdir, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { FmIndexError } from '../errors';
import { FmIndex, filesOf } from '../fm-index';
import { temporaryName } from '../format/atomic-file';
import { openIndexFiles } from '../format/folder';
import { type Identity, identityOf, isSame, readJson, writeJson } from '../format/manifest';
import { readPatterns } from '../input/read-patterns';
import { rawBytes, readInto, readPatternFile, writePatternFile } from '../parts/pattern-file';
import { grantedResources, runOnSlurm } from '../parts/slurm';
import { requireSlurm } from '../parts/slurm-commands';
import { tasksFailed } from '../parts/tasks';
import { checkInteger } from '../support/validate';
import type { PackedPatterns } from '../types';
import { wholeNumber } from './arguments';
import { type RecordFlags, recordOptions } from './input-options';
import { type MatchingFlags, matchingOf, queriesOf } from './matching-options';
import { warn } from './output';
import { progressLines, type SlurmFlags } from './parts-options';
import { interruptibly } from './writing';

type Flags = RecordFlags & MatchingFlags & SlurmFlags & { threads?: number };

interface Order {
  files: { path: string; identity: Identity }[];
  patterns: number;
  matching: MatchingFlags;
}

const RESERVE_BYTES = 2 ** 29;
const PATTERNS_FOR_A_CORE = 2 ** 22;
const MOST_CORES = 8;
const COUNTS_AT_ONCE = 2 ** 16;

const orderPath = (work: string) => join(work, 'order.json');
const patternsPath = (work: string) => join(work, 'patterns');
const countsPath = (work: string, part: number) => join(work, `${part}.counts`);

async function filesIn(index: string): Promise<Order['files']> {
  const files = await openIndexFiles([await realpath(index)], false);
  for (const file of files) file.close();
  return files.map((file) => ({ path: file.name, identity: identityOf(file) }));
}

/** Beside the index, which the nodes see, unless that is read-only. */
async function makeWorkFolder(index: string): Promise<string> {
  const name = `blockfm-count-${randomBytes(6).toString('hex')}`;
  const makeIn = async (parent: string) => {
    const work = join(await realpath(parent), name);
    await mkdir(work, { mode: 0o700 });
    return work;
  };
  return makeIn((await stat(index)).isDirectory() ? index : dirname(index)).catch(() => makeIn('.'));
}

async function* checkedPatterns(path: string, flags: Flags): AsyncGenerator<PackedPatterns> {
  for await (const batch of readPatterns(path, { ...recordOptions(flags), onWarning: warn })) {
    // A bad expression fails here, and not after a wait in the queue.
    queriesOf(batch, flags);
    yield batch;
  }
}

async function addCounts(path: string, sums: Float64Array): Promise<void> {
  const file = await open(path);
  try {
    for (let first = 0; first < sums.length; first += COUNTS_AT_ONCE) {
      const counts = await readInto(
        file,
        path,
        new Float64Array(Math.min(COUNTS_AT_ONCE, sums.length - first)),
      );
      for (let i = 0; i < counts.length; i++) sums[first + i] += counts[i];
    }
  } finally {
    await file.close();
  }
}

async function sumOfTasks(
  work: string,
  order: Order,
  flags: Flags,
  signal: AbortSignal,
): Promise<Float64Array> {
  await writeJson(orderPath(work), order);
  const tasks = order.files.map((_, part) => ({
    part,
    args: ['count-part', work, `${part}`],
    log: join(work, `${part}.log`),
  }));
  const endings = await runOnSlurm(tasks, {
    name: 'blockfm-count',
    directory: work,
    estimate: {
      memory: RESERVE_BYTES + order.files.reduce((most, { identity }) => Math.max(most, identity.bytes), 0),
      threads: Math.min(MOST_CORES, Math.ceil(order.patterns / PATTERNS_FOR_A_CORE)),
    },
    memory: undefined,
    threads: flags.threads,
    sbatch: flags.sbatch ?? [],
    signal,
    onProgress: progressLines(),
  });
  const present = new Set((await readdir(work)).map((name) => join(work, name)));
  const failed = tasks.filter(({ part }) => !present.has(countsPath(work, part)));
  if (failed.length > 0) throw await tasksFailed(failed, endings);
  const sums = new Float64Array(order.patterns);
  for (const { part } of tasks) {
    signal.throwIfAborted();
    await addCounts(countsPath(work, part), sums);
  }
  return sums;
}

/** Logs stay if an error has pointed to them. */
async function clearAway(work: string, keepsLogs: boolean): Promise<void> {
  const names = keepsLogs ? (await readdir(work)).filter((name) => name.endsWith('.log')) : [];
  const doomed = names.length > 0 ? (await readdir(work)).filter((name) => !name.endsWith('.log')) : [''];
  for (const name of doomed) await rm(join(work, name), { recursive: true, force: true, maxRetries: 3 });
}

export async function countOnSlurm(
  index: string,
  patternFile: string,
  flags: Flags,
  print: (patterns: PackedPatterns, counts: Float64Array) => Promise<void>,
): Promise<void> {
  if (flags.threads !== undefined) checkInteger('threads', flags.threads, 1);
  requireSlurm();
  const files = await filesIn(index);
  const work = await makeWorkFolder(index);
  let keepsLogs = false;
  try {
    const patterns = await writePatternFile(patternsPath(work), checkedPatterns(patternFile, flags));
    if (patterns === 0) return;
    const order = { files, patterns, matching: { ...matchingOf(flags), regex: flags.regex } };
    const sums = await interruptibly((signal) => sumOfTasks(work, order, flags, signal));
    let first = 0;
    for await (const batch of readPatternFile(patternsPath(work), patterns)) {
      const end = first + batch.offsets.length - 1;
      await print(batch, sums.subarray(first, end));
      first = end;
    }
  } catch (error) {
    keepsLogs = error instanceof FmIndexError && error.code === 'ERR_TASK';
    throw error;
  } finally {
    await clearAway(work, keepsLogs).catch(() => warn(`${work} could not be removed`));
  }
}

async function countPart(work: string, part: number): Promise<void> {
  const order = (await readJson(orderPath(work))) as Order | undefined;
  if (!order) throw new FmIndexError('ERR_INPUT', `${work} holds no patterns to count`);
  const { files, patterns, matching } = order;
  const { path, identity } = files[checkInteger('the part', part, 0, files.length - 1)];
  const index = await FmIndex.open(path);
  try {
    if (!isSame(identityOf(filesOf(index).files[0]), identity))
      throw new FmIndexError('ERR_CONFLICT', `${path} has changed since the count began`);
    const options = { ...matchingOf(matching), threads: grantedResources().threads };
    async function* counts(): AsyncGenerator<Uint8Array> {
      for await (const batch of readPatternFile(patternsPath(work), patterns))
        yield rawBytes(await index.countManyAsync(queriesOf(batch, matching), options));
    }
    const temporary = temporaryName(countsPath(work, part));
    await writeFile(temporary, counts());
    await rename(temporary, countsPath(work, part));
  } finally {
    index.close();
  }
}

export function registerCountPart(program: Command): void {
  program
    .command('count-part', { hidden: true })
    .description('one task of count --slurm')
    .argument('<folder>')
    .argument('<n>', 'the number of the part', wholeNumber)
    .action((work: string, part: number) => countPart(resolve(work), part));
}
