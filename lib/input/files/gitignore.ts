import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import type { Ignore } from 'ignore';
import { join, toBytes } from './paths';

/** The rules of one file, and the path from its folder down to the folder in hand. */
interface Layer {
  rules: Ignore;
  prefix: string;
}

function newRules(): Ignore {
  return (require('ignore') as typeof import('ignore'))({ ignorecase: false, allowRelativePaths: true });
}

/** Rules are in Latin-1 as paths are, so they match bytes, as Git's do. */
async function layerAt(path: string): Promise<Layer[]> {
  try {
    const text = (await readFile(toBytes(path), 'latin1')).replace(/^\xef\xbb\xbf/, '');
    return [{ rules: newRules().add(text), prefix: '' }];
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'EISDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return [];
    throw error;
  }
}

const isRepository = (folder: string) => existsSync(toBytes(join(folder, '.git')));

/** What Git would leave out of one folder. */
export class GitRules {
  /** The nearest first, since it has the last word. */
  readonly #layers: Layer[];

  private constructor(layers: Layer[]) {
    this.#layers = layers;
  }

  /** For the folder at the start of a walk, with the rules above it up to the top of its repository. */
  static async at(realFolder: string): Promise<GitRules> {
    const below: string[] = [];
    let top = realFolder;
    for (; !isRepository(top); top = dirname(top)) {
      if (top === dirname(top)) return new GitRules([]).#withOwn(realFolder);
      below.unshift(top);
    }
    let rules = await new GitRules([]).#withOwn(top);
    for (const folder of below) rules = await rules.enter(basename(folder), folder);
    return rules;
  }

  ignores(name: string, isFolder: boolean): boolean {
    if (name === '.git') return true;
    for (const { rules, prefix } of this.#layers) {
      const { ignored, unignored } = rules.test(prefix + name + (isFolder ? '/' : ''));
      if (ignored || unignored) return ignored;
    }
    return false;
  }

  /** The rules for the subfolder `name`, which is at `path`. */
  enter(name: string, path: string): Promise<GitRules> {
    const layers = this.#layers.map(({ rules, prefix }) => {
      const folder = `${prefix}${name}/`;
      if (!rules.ignores(folder)) return { rules, prefix: folder };
      // A nearer `!` or the user has let the folder in. These rules would still hold it against all its files.
      return {
        rules: newRules()
          .add(rules)
          .add(`!/${folder.replace(/[\\*?[\]]/g, '\\$&')}`),
        prefix: folder,
      };
    });
    return new GitRules(layers).#withOwn(path);
  }

  async #withOwn(folder: string): Promise<GitRules> {
    const outer = isRepository(folder) ? await layerAt(join(folder, '.git/info/exclude')) : this.#layers;
    return new GitRules([...(await layerAt(join(folder, '.gitignore'))), ...outer]);
  }
}
