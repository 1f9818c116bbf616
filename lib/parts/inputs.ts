// A part's inputs, as its list records them.
import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { isAbsolute, sep } from 'node:path';
import { type Manifest, type Part, readJson, recordPath } from '../format/manifest';
import { inputError } from '../input/problems';
import type { Slice, Source } from '../input/source';

export interface Input {
  /** As it names the documents. */
  path: string;
  /** The path's bytes in Base64, if they are not UTF-8. */
  rawPath?: string;
  size: number;
  /** In milliseconds. */
  modified: number;
  isFound?: boolean;
  slice?: Slice;
}

export const bytesOf = ({ slice, size }: Input) => slice?.bytes ?? size;

export const totalBytes = (inputs: readonly Input[]) =>
  inputs.reduce((sum, input) => sum + bytesOf(input), 0);

export function inputOf({ name, path, size, modified, isFound }: Source): Input {
  if (path === undefined || size === undefined || modified === undefined)
    throw inputError(name, 'parts are built from files, and not from a pipe; save it to a file first');
  const bytes = Buffer.from(path);
  return {
    path: name,
    rawPath: isUtf8(bytes) ? undefined : bytes.toString('base64'),
    size,
    modified,
    isFound,
  };
}

export function sourceOf(
  { path: name, rawPath, ...rest }: Input,
  directory: string,
): Source & { path: Buffer } {
  const path = rawPath === undefined ? Buffer.from(name) : Buffer.from(rawPath, 'base64');
  // Not path.resolve, which would fold `link/..` into a different folder.
  return {
    ...rest,
    name,
    path: isAbsolute(name) ? path : Buffer.concat([Buffer.from(directory + sep), path]),
  };
}

export function keyOf(settings: Manifest['settings'], inputs: readonly Input[]): string {
  const hash = createHash('sha256').update(JSON.stringify(settings));
  for (const input of inputs) hash.update(JSON.stringify(input));
  return hash.digest('hex').slice(0, 32);
}

/** Undefined if the list is lost, damaged or of another plan. */
export async function readInputList(
  folder: string,
  { settings }: Manifest,
  part: Part,
): Promise<Input[] | undefined> {
  const list = await readJson(recordPath(folder, part, 'inputs.json'));
  return Array.isArray(list) && keyOf(settings, list) === part.key ? list : undefined;
}
