// A download cache keeps each file as `blobs/HASH`, and only a link to it has the name that tells its format.
import { readdir } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { join, realPathOf, toBytes } from './paths';

export function isBlob(realPath: string): boolean {
  const name = basename(realPath);
  return /^[\da-f]{32,}$/.test(name) || (!name.includes('.') && basename(dirname(realPath)) === 'blobs');
}

/** For each blob that links under `root` lead to, their paths from `root`, with `/`, in the order of a walk. */
export async function findBlobLinks(root: string): Promise<Map<string, string[]>> {
  const links = new Map<string, string[]>();
  async function search(folder: string, prefix: string): Promise<void> {
    // The walk itself reports what cannot be read.
    const entries = await readdir(toBytes(folder), { withFileTypes: true, encoding: 'latin1' }).catch(
      () => [],
    );
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) await search(path, `${prefix}${entry.name}/`);
      const real = entry.isSymbolicLink() ? await realPathOf(path).catch(() => undefined) : undefined;
      if (real !== undefined && isBlob(real))
        links.set(real, [...(links.get(real) ?? []), prefix + entry.name]);
    }
  }
  await search(root, '');
  return links;
}
