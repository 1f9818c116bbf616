import type { Stats } from 'node:fs';
import { lstat, readdir, stat } from 'node:fs/promises';
import { sep } from 'node:path';
import { isActiveOutput } from '../../support/active-outputs';
import type { Warnings } from '../warnings';
import { findBlobLinks, isBlob } from './blob-links';
import type { FileFilter } from './filter';
import { GitRules } from './gitignore';
import { isWithin, join, realPathOf, toBytes, toText } from './paths';

const STATS_AT_ONCE = 64;

export interface FoundFile {
  /** The path that names the file's documents. */
  path: string;
  real: string;
  stats: Stats;
}

interface Folder {
  path: string;
  real: string;
  /** The path from the root, with `/` after each name. */
  prefix: string;
  gitRules: GitRules | undefined;
}

/** The files under one folder, each once, depth first and in the byte order of their names. */
export class FolderWalk {
  readonly #root: string;
  readonly #realRoot: string;
  /** The root as a glob would have it. */
  readonly #globRoot: string;
  readonly #filter: FileFilter;
  readonly #warnings: Warnings;
  /** Real paths beyond the root that links have led to. */
  readonly #visited = new Set<string>();
  #blobLinks: Promise<Map<string, string[]>> | undefined;

  constructor(root: string, realRoot: string, filter: FileFilter, warnings: Warnings) {
    this.#root = root;
    this.#realRoot = realRoot;
    this.#globRoot = toText(root).replaceAll(sep, '/').replace(/\/+$/, '');
    this.#filter = filter;
    this.#warnings = warnings;
  }

  async *files(): AsyncGenerator<FoundFile> {
    const gitRules = this.#filter.usesGitignore ? await GitRules.at(this.#realRoot) : undefined;
    yield* this.#filesIn({ path: this.#root, real: this.#realRoot, prefix: '', gitRules });
  }

  async *#filesIn(folder: Folder): AsyncGenerator<FoundFile> {
    const names = (await readdir(toBytes(folder.path), 'latin1')).sort();
    for (let start = 0; start < names.length; start += STATS_AT_ONCE) {
      const entries = names
        .slice(start, start + STATS_AT_ONCE)
        .map((name) => ({ name, path: join(folder.path, name), real: join(folder.real, name) }))
        .filter(({ real }) => !isActiveOutput(toText(real)));
      const allStats = await Promise.all(entries.map(({ path }) => lstat(toBytes(path))));
      for (const [i, { name, path, real }] of entries.entries()) {
        const stats = allStats[i];
        if (folder.gitRules?.ignores(name, stats.isDirectory())) continue;
        const fromRoot = folder.prefix + name;
        const target = stats.isSymbolicLink()
          ? await this.#follow(path, fromRoot, folder.real)
          : { real, stats };
        if (target === undefined) continue;
        const links = stats.isFile() && isBlob(real) ? await this.#linksTo(real) : undefined;
        const chosen = (links ?? [fromRoot]).find((name) => this.#admits(name, target.stats.isDirectory()));
        if (chosen === undefined || !this.#isFirstVisit(path, target.real)) continue;
        if (target.stats.isDirectory()) {
          const gitRules = await folder.gitRules?.enter(name, path);
          yield* this.#filesIn({ path, real: target.real, prefix: `${fromRoot}/`, gitRules });
        } else if (target.stats.isFile()) {
          const gitFolder = /^(.*\/)?\.git\//.exec(fromRoot)?.[0];
          if (gitFolder !== undefined)
            this.#warnings.note('gitFolder', toText(this.#pathOf(gitFolder.slice(0, -1))));
          yield { path: links === undefined ? path : this.#pathOf(chosen), ...target };
        } else this.#warnings.note('specialFile', toText(path));
      }
    }
  }

  #pathOf(fromRoot: string): string {
    return join(this.#root, fromRoot.replaceAll('/', sep));
  }

  #admits(fromRoot: string, isFolder: boolean): boolean {
    return this.#filter.admits(this.#globRoot, toText(fromRoot), isFolder);
  }

  async #linksTo(blob: string): Promise<string[] | undefined> {
    if (!isWithin(blob, this.#realRoot)) return undefined;
    this.#blobLinks ??= findBlobLinks(this.#realRoot);
    return (await this.#blobLinks).get(blob);
  }

  async #follow(
    link: string,
    fromRoot: string,
    realFolder: string,
  ): Promise<{ real: string; stats: Stats } | undefined> {
    let real: string;
    try {
      real = await realPathOf(link);
    } catch (error) {
      if (!['ENOENT', 'ENOTDIR', 'ELOOP'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
      if (this.#admits(fromRoot, false)) this.#warnings.note('brokenLink', toText(link));
      return undefined;
    }
    if (isActiveOutput(toText(real))) return undefined;
    const stats = await stat(toBytes(real));
    if (!isWithin(real, this.#realRoot) && !isWithin(this.#realRoot, real) && !isWithin(realFolder, real)) {
      return { real, stats };
    }
    // A blob is read where it lies, under the name of its link.
    const namesBlob = stats.isFile() && isBlob(real);
    if (!namesBlob && this.#admits(fromRoot, stats.isDirectory()))
      this.#warnings.note('repeatedLink', toText(link));
    return undefined;
  }

  #isFirstVisit(path: string, real: string): boolean {
    if (isWithin(real, this.#realRoot)) return true;
    if (this.#visited.has(real)) {
      this.#warnings.note('repeatedLink', toText(path));
      return false;
    }
    this.#visited.add(real);
    return true;
  }
}
