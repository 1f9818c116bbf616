// The work of one task. It may be killed at any moment, or run twice at once.
import { stat } from 'node:fs/promises';
import { native } from '../addon/binding';
import { withControl } from '../addon/jobs';
import { buildIndex } from '../build/build';
import { FmIndexError } from '../errors';
import { openPart } from '../format/folder';
import {
  type Identity,
  identityOf,
  MANIFEST_NAME,
  type Part,
  partPath,
  type Receipt,
  readManifest,
  recordPath,
  writeJson,
} from '../format/manifest';
import { inputError } from '../input/problems';
import { readSources } from '../input/read-documents';
import type { Source } from '../input/source';
import { OpenFiles } from '../query/open-files';
import { inTurns } from '../support/in-turns';
import { checkInteger } from '../support/validate';
import type { BuildOptions } from '../types';
import { readInputList, sourceOf } from './inputs';

const STATS_AT_ONCE = 64;
const DAMAGE = ['ERR_CORRUPT', 'ERR_NOT_AN_INDEX', 'ERR_VERSION'];

/** Reads the whole part. Undefined if it has to be built. */
export async function soundIdentity(
  folder: string,
  part: Part,
  number: number,
  signal: AbortSignal | undefined,
): Promise<Identity | undefined> {
  try {
    const open = new OpenFiles([await openPart(folder, part, number)]);
    try {
      await withControl(signal, (control) => native.verify(control, open.collection));
      return identityOf(open.files[0]);
    } finally {
      open.release();
    }
  } catch (error) {
    if (error instanceof FmIndexError && DAMAGE.includes(error.code)) return undefined;
    throw error;
  }
}

function checkUnchanged(sources: readonly (Source & { path: Buffer })[]): Promise<void> {
  return inTurns(sources, STATS_AT_ONCE, async ({ name, path, size, modified }) => {
    const now = await stat(path);
    if (now.size !== size || now.mtimeMs !== modified)
      throw inputError(name, 'it has changed since the parts were planned; run build-parts again');
  });
}

/** Gives the warnings, or undefined if the part was built already. */
export async function buildPart(
  folder: string,
  number: number,
  resources: Pick<BuildOptions, 'memory' | 'threads' | 'signal' | 'onProgress'>,
): Promise<string[] | undefined> {
  const manifest = await readManifest(folder);
  if (manifest === undefined)
    throw inputError(folder, `it has no ${MANIFEST_NAME}; make one with build-parts --plan-only`);
  const part = manifest.parts[checkInteger('the part', number, 0, manifest.parts.length - 1)];
  const isBuilt = async () => (await soundIdentity(folder, part, number, resources.signal)) !== undefined;
  if (await isBuilt()) return undefined;

  const inputs = await readInputList(folder, manifest, part);
  if (inputs === undefined) {
    const problem = 'is missing, damaged or of another plan; run build-parts again';
    throw new FmIndexError('ERR_CORRUPT', `${recordPath(folder, part, 'inputs.json')} ${problem}`);
  }
  const sources = inputs.map((input) => sourceOf(input, manifest.directory));
  await checkUnchanged(sources);
  const warnings: string[] = [];
  const corpus = readSources(sources, {
    ...manifest.settings.read,
    onWarning: (text) => warnings.push(text),
  });
  let built: Identity;
  try {
    const file = await buildIndex(corpus, {
      ...manifest.settings.build,
      ...resources,
      path: partPath(folder, part),
    });
    built = identityOf(file);
    file.close();
  } catch (error) {
    // The same task on another host may have finished first, and cleared this one's file away.
    if (!resources.signal?.aborted && (await isBuilt())) return undefined;
    throw error;
  }
  await checkUnchanged(sources);
  await writeJson(recordPath(folder, part, 'done.json'), {
    key: part.key,
    built,
    warnings,
  } satisfies Receipt);
  return warnings;
}
