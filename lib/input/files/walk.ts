import { sep } from 'node:path';
import { isActiveOutput } from '../../support/active-outputs';
import { inputError } from '../problems';
import type { Source } from '../source';
import type { Warnings } from '../warnings';
import type { FileFilter } from './filter';
import { FolderWalk, type FoundFile } from './folder-walk';
import { type Located, locate, realPathOf, sourceAt, toBytes, toText } from './paths';

export interface Inputs {
  /** Paths that the user named, which are always read. */
  named: readonly string[];
  /** Paths from a list, in Latin-1. They are treated as if found in a folder. */
  listed: readonly string[];
}

/** Keeps the search for repeats to some tens of megabytes. */
const MOST_FILES_REMEMBERED = 2 ** 19;

type Root = Located & { real: string };

class RepeatFinder {
  readonly #seen = new Set<string>();
  readonly #hasSeveralRoots: boolean;

  constructor(roots: number) {
    this.#hasSeveralRoots = roots > 1;
  }

  /** One walk comes to a file twice only by hard links. */
  isRepeat({ real, stats }: Omit<FoundFile, 'path'>): boolean {
    const isLinked = stats.nlink > 1 && Number.isSafeInteger(stats.ino);
    if (stats.size === 0 || !(isLinked || this.#hasSeveralRoots)) return false;
    const identity = isLinked ? `${stats.dev}:${stats.ino}` : real;
    if (this.#seen.has(identity)) return true;
    if (this.#seen.size < MOST_FILES_REMEMBERED) this.#seen.add(identity);
    return false;
  }
}

async function withRealPath(located: Located): Promise<Root> {
  return { ...located, real: located.entry === undefined ? '' : await realPathOf(located.entry.path) };
}

/** A misspelt last path should fail now, and not after hours spent on the others. */
async function findRoots({ named, listed }: Inputs, filter: FileFilter, warnings: Warnings): Promise<Root[]> {
  const roots: Root[] = [];
  for (const path of named) {
    const root = await withRealPath(await sourceAt(path));
    if (isActiveOutput(toText(root.real))) {
      throw inputError(path, 'an input cannot be the index that is being written; choose another output');
    }
    roots.push(root);
  }
  for (const path of listed) {
    const root = await withRealPath(await locate(path));
    const { source, entry, real } = root;
    const isWanted = filter.admits('', source.name.replaceAll(sep, '/'), entry?.stats.isDirectory() ?? false);
    if (!isWanted || isActiveOutput(toText(real))) continue;
    if (entry === undefined) warnings.note('specialFile', source.name);
    else roots.push({ ...root, source: { ...source, isFound: true } });
  }
  return roots;
}

/** The files, pipes and standard input that `inputs` stand for, in order. */
export async function* walk(inputs: Inputs, filter: FileFilter, warnings: Warnings): AsyncGenerator<Source> {
  const roots = await findRoots(inputs, filter, warnings);
  const repeats = new RepeatFinder(roots.length);
  for (const { source, entry, real } of roots) {
    if (entry === undefined) yield source;
    else if (entry.stats.isFile())
      yield {
        ...source,
        modified: entry.stats.mtimeMs,
        isRepeat: repeats.isRepeat({ real, stats: entry.stats }),
      };
    else {
      for await (const file of new FolderWalk(entry.path, real, filter, warnings).files()) {
        const { path, stats } = file;
        yield {
          name: toText(path),
          path: toBytes(path),
          size: stats.size,
          modified: stats.mtimeMs,
          isFound: true,
          isRepeat: repeats.isRepeat(file),
        };
      }
    }
  }
}
