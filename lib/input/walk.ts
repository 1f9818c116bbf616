import type { Stats } from 'node:fs';
import { lstat, readdir, realpath, stat } from 'node:fs/promises';
import { sep } from 'node:path';
import { isActiveOutput } from '../support/active-outputs';
import { inputError, type Warnings } from './problems';
import { type Source, sourceAt } from './source';

const STATS_AT_ONCE = 64;

// File names are bytes, and old archives hold names that are not UTF-8. The walk keeps each path as a
// Latin-1 string, one character for each byte, which also makes the default sort order the byte order.
const toBytes = (path: string) => Buffer.from(path, 'latin1');
const toText = (path: string) => toBytes(path).toString();
const realPathOf = (path: string) => realpath(toBytes(path), 'latin1');

// Not path.join, which would fold `link/..` into a different folder.
const join = (folder: string, name: string) => (folder.endsWith(sep) ? folder : folder + sep) + name;
const isWithin = (path: string, folder: string) => path === folder || path.startsWith(join(folder, ''));

/** The files under one folder, each once, depth first and in the byte order of their names. */
class FolderWalk {
  readonly #root: string;
  readonly #warnings: Warnings;
  /** Real paths beyond the root that links have led to. */
  readonly #visited = new Set<string>();

  constructor(realRoot: string, warnings: Warnings) {
    this.#root = realRoot;
    this.#warnings = warnings;
  }

  async *files(folder: string, realFolder: string): AsyncGenerator<Source> {
    const names = (await readdir(toBytes(folder), 'latin1')).sort();
    for (let start = 0; start < names.length; start += STATS_AT_ONCE) {
      const entries = names
        .slice(start, start + STATS_AT_ONCE)
        .map((name) => ({ path: folder === '.' ? name : join(folder, name), real: join(realFolder, name) }))
        .filter(({ real }) => !isActiveOutput(toText(real)));
      const allStats = await Promise.all(entries.map(({ path }) => lstat(toBytes(path))));
      for (const [i, { path, real }] of entries.entries()) {
        const stats = allStats[i];
        const target = stats.isSymbolicLink() ? await this.#follow(path, realFolder) : { real, stats };
        if (target === undefined || !this.#isFirstVisit(path, target.real)) continue;
        if (target.stats.isDirectory()) yield* this.files(path, target.real);
        else if (target.stats.isFile())
          yield { name: toText(path), path: toBytes(path), size: target.stats.size };
        else this.#warnings.note('specialFile', toText(path));
      }
    }
  }

  async #follow(link: string, realFolder: string): Promise<{ real: string; stats: Stats } | undefined> {
    let real: string;
    try {
      real = await realPathOf(link);
    } catch (error) {
      if (!['ENOENT', 'ENOTDIR', 'ELOOP'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
      this.#warnings.note('brokenLink', toText(link));
      return undefined;
    }
    if (isActiveOutput(toText(real))) return undefined;
    if (isWithin(real, this.#root) || isWithin(this.#root, real) || isWithin(realFolder, real)) {
      this.#warnings.note('repeatedLink', toText(link));
      return undefined;
    }
    return { real, stats: await stat(toBytes(real)) };
  }

  #isFirstVisit(path: string, real: string): boolean {
    if (isWithin(real, this.#root)) return true;
    if (this.#visited.has(real)) {
      this.#warnings.note('repeatedLink', toText(path));
      return false;
    }
    this.#visited.add(real);
    return true;
  }
}

/** The files, pipes and standard input that `paths` stand for, in order. */
export async function* walk(paths: readonly string[], warnings: Warnings): AsyncGenerator<Source> {
  // A misspelt last path should fail now, and not after hours spent on the others.
  const found: { source: Source; folder?: string }[] = [];
  for (const path of paths) {
    const source = sourceAt(path);
    const stats = source.path === undefined ? undefined : await stat(path);
    if (stats?.isFile()) {
      if (isActiveOutput(await realpath(path))) {
        throw inputError(path, 'an input cannot be the index that is being written; choose another output');
      }
      source.size = stats.size;
    }
    found.push({ source, folder: stats?.isDirectory() ? Buffer.from(path).toString('latin1') : undefined });
  }
  for (const { source, folder } of found) {
    if (folder === undefined) yield source;
    else {
      const realFolder = await realPathOf(folder);
      yield* new FolderWalk(realFolder, warnings).files(folder, realFolder);
    }
  }
}
