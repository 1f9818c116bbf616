import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { FmIndexError } from '../errors';

/**
 * The index files that a command-line argument stands for: the file itself, or the `.fmi` files of a folder.
 * Those are sorted by name, whatever the locale, because their order fixes the document ids.
 */
export async function indexFiles(pathOrFolder: string): Promise<string[]> {
  if (!(await stat(pathOrFolder)).isDirectory()) return [pathOrFolder];
  const names = (await readdir(pathOrFolder)).filter((name) => /^[^.].*\.fmi$/is.test(name)).sort();
  if (names.length === 0) {
    throw new FmIndexError('ERR_NOT_AN_INDEX', `${pathOrFolder} is a folder with no .fmi file in it`);
  }
  return names.map((name) => join(pathOrFolder, name));
}
