// File names are bytes, and old archives hold names that are not UTF-8. A walk keeps each path as a Latin-1
// string, one character for each byte, which also makes the default sort order the byte order.
import type { Stats } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { sep } from 'node:path';
import { inputError } from '../problems';
import type { Source } from '../source';

export const toBytes = (path: string) => Buffer.from(path, 'latin1');
export const toText = (path: string) => toBytes(path).toString();
export const realPathOf = (path: string) => realpath(toBytes(path), 'latin1');

/** Not path.join, which would fold `link/..` into a different folder. */
export function join(folder: string, name: string): string {
  return folder === '.' ? name : (folder.endsWith(sep) ? folder : folder + sep) + name;
}

export const isWithin = (path: string, folder: string) =>
  path === folder || path.startsWith(join(folder, ''));

/** Opening these by name fails for a socket, and loses the position in a file. */
const isStandardInput = (path: string) => /^(-|\/dev\/stdin|\/(dev|proc\/self)\/fd\/0)$/.test(path);

export function checkStandardInputOnce(paths: readonly string[]): void {
  if (paths.filter(isStandardInput).length > 1) {
    throw new RangeError("standard input ('-') can be read only once, but it is named twice");
  }
}

/** Its file may have been deleted, and on some systems it cannot be read twice. */
const isDescriptor = (path: string) => /^\/(dev|proc\/\w+)\/fd\/\d+$/.test(path);

const LOST_BYTES = '\ufffd';

/** Node replaces the bytes of an argument that are not UTF-8. The folder's own list of names has them still. */
async function recoverPath(path: string): Promise<string> {
  const parts: string[] = [];
  for (const part of path.split('/')) {
    if (part.includes(LOST_BYTES)) {
      const folder = parts.length === 0 ? '.' : `${parts.join('/')}/`;
      const matches = (await readdir(toBytes(folder), 'latin1')).filter((name) => toText(name) === part);
      if (matches.length > 1) {
        throw inputError(
          path,
          'the name is not UTF-8, and several files fit what is left of it; give their folder, or list them with --files-from',
        );
      }
      parts.push(matches[0] ?? Buffer.from(part).toString('latin1'));
    } else parts.push(Buffer.from(part).toString('latin1'));
  }
  return parts.join('/');
}

export interface Located {
  source: Source;
  /** For a regular file or a folder. */
  entry?: { path: string; stats: Stats };
}

/** `path` is in Latin-1. */
export async function locate(path: string): Promise<Located> {
  const source: Source = { name: toText(path), path: toBytes(path) };
  const stats = await stat(toBytes(path));
  if (stats.isDirectory()) return { source, entry: { path, stats } };
  if (!stats.isFile() || isDescriptor(path)) return { source };
  return { source: { ...source, size: stats.size }, entry: { path, stats } };
}

/** What a path from the user stands for. Throws if there is nothing. */
export async function sourceAt(path: string): Promise<Located> {
  if (isStandardInput(path)) return { source: { name: path === '-' ? 'stdin' : path } };
  try {
    return await locate(Buffer.from(path).toString('latin1'));
  } catch (error) {
    if (!path.includes(LOST_BYTES)) throw error;
    return locate(await recoverPath(path));
  }
}
