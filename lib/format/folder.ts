// A folder as one index: the parts in its manifest, or without one, its `.fmi` files.
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { FmIndexError } from '../errors';
import { inTurns } from '../support/in-turns';
import { unless } from '../support/unless';
import { IndexFile } from './index-file';
import { identityOf, isSame, type Part, partPath, readManifest, readReceipt } from './manifest';

/** Hides the round trips to a file server. A descriptor is held only while its file is being opened. */
const OPENED_AT_ONCE = 16;

type Opener = (preload: boolean) => Promise<IndexFile>;

/** Fails unless the file is the one that was built for this part. */
export async function openPart(
  folder: string,
  part: Part,
  number: number,
  preload = false,
): Promise<IndexFile> {
  const path = partPath(folder, part);
  const fault = (problem: string) =>
    new FmIndexError('ERR_CORRUPT', `${path} (part ${number}) ${problem}; run build-parts again`);
  const file = await unless('ENOENT', IndexFile.open(path, preload));
  if (file === undefined) throw fault('is missing');
  try {
    if (isSame(identityOf(file), part.built)) return file;
    const built = (await readReceipt(folder, part))?.built;
    if (isSame(identityOf(file), built)) return file;
    throw fault(
      (built ?? part.built) ? 'is not the file that the manifest records' : 'has not been built as planned',
    );
  } catch (error) {
    file.close();
    throw error;
  }
}

async function openersOf(path: string): Promise<Opener[]> {
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  if (!isFolder) return [(preload) => IndexFile.open(path, preload)];
  const manifest = await readManifest(path);
  if (manifest)
    return manifest.parts.map((part, number) => (preload) => openPart(path, part, number, preload));
  // Sorted whatever the locale, because the order fixes the document ids.
  const names = (await readdir(path)).filter((name) => /^[^.].*\.fmi$/is.test(name)).sort();
  if (names.length === 0)
    throw new FmIndexError('ERR_NOT_AN_INDEX', `${path} is a folder with no .fmi file in it`);
  return names.map((name) => (preload) => IndexFile.open(join(path, name), preload));
}

/** The files that paths of files and folders stand for, in order: all of them, or an error. */
export async function openIndexFiles(paths: readonly string[], preload: boolean): Promise<IndexFile[]> {
  const openers: Opener[][] = [];
  for (const path of paths) openers.push(await openersOf(path));
  const files: IndexFile[] = [];
  try {
    await inTurns(openers.flat(), preload ? 1 : OPENED_AT_ONCE, async (open, position) => {
      files[position] = await open(preload);
    });
    return files;
  } catch (error) {
    for (const file of files) file?.close();
    throw error;
  }
}
