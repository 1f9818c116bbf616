// Brings a folder's manifest up to date with the input, and finds the parts that need building.
import { mkdir, readdir, realpath, rm } from 'node:fs/promises';
import { join } from 'node:path';
import {
  MANIFEST_VERSION,
  type Manifest,
  partPath,
  RECORDS_FOLDER,
  readManifest,
  recordPath,
  writeJson,
  writeManifest,
} from '../format/manifest';
import type { Inputs } from '../input/files/walk';
import { inputError } from '../input/problems';
import { registerOutput } from '../support/active-outputs';
import { inTurns } from '../support/in-turns';
import { unless } from '../support/unless';
import { soundIdentity } from './build-part';
import type { PartsJob } from './options';
import { type PlannedPart, planParts } from './plan';

const WRITTEN_AT_ONCE = 8;

async function planFor(paths: Inputs, job: PartsJob): Promise<{ old?: Manifest; plan: PlannedPart[] }> {
  const { folder } = job;
  const names = await unless('ENOENT', readdir(folder));
  if (names === undefined) return { plan: await planParts(paths, undefined, job) };
  const old = await readManifest(folder);
  if (!old && !names.includes(RECORDS_FOLDER) && names.some((name) => /\.fmi$/i.test(name)))
    throw inputError(folder, 'it holds indexes that build-parts did not make; choose another folder');
  // The folder may lie within the input.
  const unregister = registerOutput(await realpath(folder));
  const plan = await planParts(paths, old, job).finally(unregister);
  if (old?.parts.some(({ inputBytes }) => inputBytes > 0) && plan[0].inputs.length === 0)
    throw inputError(folder, 'the input has no files, so the parts were left as they are');
  return { old, plan };
}

/** The parts with no `built` are those to build. */
export async function prepareFolder(
  paths: Inputs,
  job: PartsJob,
): Promise<{ manifest: Manifest; plan: PlannedPart[] }> {
  const { folder, partSize, settings, signal } = job;
  const { old, plan } = await planFor(paths, job);
  const parts = plan.map(({ part }) => part);
  await inTurns(parts, job.threads, async (part, number) => {
    part.built = await soundIdentity(folder, part, number, signal);
  });
  signal?.throwIfAborted();

  await mkdir(join(folder, RECORDS_FOLDER), { recursive: true });
  await inTurns(plan, WRITTEN_AT_ONCE, async ({ part, inputs }) => {
    await writeJson(recordPath(folder, part, 'inputs.json'), inputs);
    if (part.built) return;
    for (const kind of ['done.json', 'log'] as const)
      await rm(recordPath(folder, part, kind), { force: true });
  });
  const manifest = { version: MANIFEST_VERSION, directory: process.cwd(), partSize, settings, parts };
  await writeManifest(folder, manifest);

  const names = new Set(parts.map(({ name }) => name));
  for (const part of old?.parts.filter(({ name }) => !names.has(name)) ?? []) {
    const records = (['inputs.json', 'done.json', 'log'] as const).map((kind) =>
      recordPath(folder, part, kind),
    );
    for (const path of [partPath(folder, part), ...records]) await rm(path, { force: true });
  }
  return { manifest, plan };
}
