import { realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { spareMemory } from '../build/budget';
import { FmIndexError } from '../errors';
import {
  type Manifest,
  RECORDS_FOLDER,
  readManifest,
  readReceipt,
  recordPath,
  writeManifest,
} from '../format/manifest';
import type { Inputs } from '../input/files/walk';
import { checkPaths } from '../input/read-documents';
import { bytesOf, type Input } from './inputs';
import { runHere } from './local';
import { type BuildPartsOptions, type BuildPartsResult, checkPartsOptions, type PartsJob } from './options';
import type { PlannedPart } from './plan';
import { prepareFolder } from './prepare';
import { runOnSlurm } from './slurm';
import { requireSlurm } from './slurm-commands';
import { type Endings, type Task, tasksFailed } from './tasks';

const MIB = 2 ** 20;
const PACKED = /\.(b?gz|zstd?|parquet)$/i;
const USUAL_PACKING = 4;
const BYTES_FOR_A_CORE = 256 * MIB;
const MOST_CORES = 8;

function likelyText(inputs: readonly Input[]): number {
  return inputs.reduce(
    (sum, input) => sum + bytesOf(input) * (PACKED.test(input.path) ? USUAL_PACKING : 1),
    0,
  );
}

/** A small part is sorted directly, and a large one in a few chunks. Too low a guess only makes more chunks. */
function estimateFor(parts: readonly PlannedPart[]): { memory: number; threads: number } {
  const text = parts.reduce((most, { inputs }) => Math.max(most, likelyText(inputs)), 1);
  return {
    memory: 512 * MIB + Math.min(7 * text, 2 * text + 4096 * MIB),
    threads: Math.min(MOST_CORES, Math.ceil(text / BYTES_FOR_A_CORE)),
  };
}

async function runTasks(
  plan: readonly PlannedPart[],
  pending: number[],
  job: PartsJob,
): Promise<[Task[], Endings]> {
  const folder = await realpath(job.folder);
  const tasksWith = (flags: string[]): Task[] =>
    pending.map((part) => ({
      part,
      args: ['build-part', ...flags, folder, `${part}`],
      log: recordPath(folder, plan[part].part, 'log'),
    }));
  if (job.sbatch) {
    const tasks = tasksWith([]);
    const request = {
      ...job,
      name: 'blockfm-build',
      directory: join(folder, RECORDS_FOLDER),
      estimate: estimateFor(pending.map((part) => plan[part])),
      threads: job.taskThreads,
      sbatch: job.sbatch,
    };
    return [tasks, await runOnSlurm(tasks, request)];
  }
  const jobs = Math.min(job.jobs, pending.length);
  const share = (whole: number) => Math.max(1, Math.floor(whole / jobs));
  const memory = job.memory ?? spareMemory(process.memoryUsage.rss());
  const tasks = tasksWith([`--memory=${share(memory)}`, `--threads=${share(job.threads)}`]);
  return [tasks, await runHere(tasks, jobs, job)];
}

/** Copies the tasks' receipts into the manifest, and passes their warnings on. */
async function recordReceipts(manifest: Manifest, pending: number[], job: PartsJob): Promise<void> {
  const keys = ({ parts }: Manifest) => parts.map(({ key }) => key).join();
  const now = await readManifest(job.folder);
  if (now && keys(now) !== keys(manifest))
    throw new FmIndexError('ERR_CONFLICT', `${job.folder} was planned anew by another program meanwhile`);
  const warnings = new Set<string>();
  for (const part of pending.map((number) => manifest.parts[number])) {
    const receipt = await readReceipt(job.folder, part);
    part.built = receipt?.built;
    for (const warning of receipt?.warnings ?? []) warnings.add(warning);
  }
  await writeManifest(job.folder, manifest);
  for (const warning of warnings) job.onWarning(warning);
}

/** `buildParts`, with what only the command has: the files of a list. */
export async function buildPartsOf(paths: Inputs, options: BuildPartsOptions): Promise<BuildPartsResult> {
  const job = checkPartsOptions(options);
  job.signal?.throwIfAborted();
  if (job.sbatch) requireSlurm();
  const { manifest, plan } = await prepareFolder(paths, job);
  const { parts } = manifest;
  const pending = [...parts.keys()].filter((number) => !parts[number].built);
  if (job.planOnly || pending.length === 0) return { parts: parts.length, built: [], pending };

  const [tasks, endings] = await runTasks(plan, pending, job);
  await recordReceipts(manifest, pending, job);
  const failed = tasks.filter(({ part }) => !parts[part].built);
  if (failed.length > 0)
    throw await tasksFailed(failed, endings, '; running again builds only what is missing');
  return { parts: parts.length, built: pending, pending: [] };
}

/**
 * Indexes files and folders as independent parts, here or on Slurm. `FmIndex.open(folder)` then answers as a
 * direct build would, with the same document ids. Calling it again builds only the parts that are missing,
 * damaged or whose inputs have changed. An abort stops the tasks, and keeps the parts that are finished.
 *
 * @throws `ERR_TASK` if parts fail, with their errors and logs, once the others are built. `ERR_UNSUPPORTED` if
 * Slurm is not installed, `ERR_INPUT` for a pipe or a folder of other indexes, and as `readDocuments` does.
 *
 * @example
 * const { parts } = await buildParts('crawl', { folder: 'crawl-parts', partSize: '2G', jobs: 4 });
 * const index = await FmIndex.open('crawl-parts');
 */
export async function buildParts(
  pathOrPaths: string | readonly string[],
  options: BuildPartsOptions,
): Promise<BuildPartsResult> {
  return buildPartsOf({ named: checkPaths(pathOrPaths), listed: [] }, options);
}
