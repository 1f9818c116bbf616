// Slips of the hand that would lose an index or a text, or count a text twice.
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { FmIndexError } from '../errors';
import { FmIndex } from '../fm-index';
import type { NamedDocument } from '../input/records';
import type { Source } from '../input/source';
import { warn } from './output';

export async function holdsData(path: string): Promise<boolean> {
  const existing = await stat(path).catch(() => undefined);
  return existing?.isFile() === true && existing.size > 0;
}

/** `build -o *.txt`, with the output's name forgotten, must not destroy the first text. */
export async function refuseToOverwriteText(path: string): Promise<void> {
  if (/\.fmi$/i.test(path) || !(await holdsData(path))) return;
  try {
    (await FmIndex.open(path)).close();
  } catch (error) {
    const code = error instanceof FmIndexError ? error.code : undefined;
    if (code === 'ERR_CORRUPT' || code === 'ERR_VERSION') return;
    const problem =
      code === 'ERR_NOT_AN_INDEX' ? 'is not an index' : 'cannot be read, so it may not be an index';
    throw new FmIndexError(
      'ERR_INPUT',
      `${path} exists and ${problem}; remove it, or choose another output`,
      { cause: error },
    );
  }
}

/** The command before a pipe may have failed, and the shell does not tell. */
export function emptyPipeError(path: string, isPipe: boolean): FmIndexError {
  const problem = isPipe ? 'standard input or a pipe gave no bytes' : 'the list of files gave no documents';
  return new FmIndexError(
    'ERR_INPUT',
    `${problem}, so ${path} was left as it is; remove it first if you want an empty index`,
  );
}

/** Finds appended files that the index had already, by the name of each one's first document. */
export class AppendedFiles {
  readonly #byPath = new Map<string, string>();
  /** Ids such as `chr1` or `7` recur in different files, so their text must be as long too. */
  readonly #byId = new Map<string, { file: string; length: number | undefined }>();

  add({ name: file, path }: Source, { name, text }: NamedDocument): void {
    if (name !== file && !name.startsWith(`${file}:`)) {
      const isWhole = typeof text === 'string' || text instanceof Uint8Array;
      this.#byId.set(name, { file, length: isWhole ? Buffer.byteLength(text) : undefined });
    } else if (path !== undefined && !/^\/(dev|proc)\//.test(file)) this.#byPath.set(resolve(name), file);
  }

  /** The first `oldDocuments` of `index` are those from before the append. */
  warnOfRepeats(index: FmIndex, oldDocuments: number): void {
    if (this.#byPath.size + this.#byId.size === 0) return;
    const repeats = new Set<string>();
    for (let id = 0; id < oldDocuments; id++) {
      const { name, length } = index.document(id);
      if (name === undefined) continue;
      const sameId = this.#byId.get(name);
      const file =
        sameId && (sameId.length ?? length) === length ? sameId.file : this.#byPath.get(resolve(name));
      if (file !== undefined) repeats.add(file);
    }
    if (repeats.size === 0) return;
    const [first] = repeats;
    const others = repeats.size > 1 ? ` and ${repeats.size - 1} more` : '';
    warn(
      `${first}${others}: the index already had its first document's name, so its text may now count twice`,
    );
  }
}
