import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** Ends the name of every temporary file that a writer makes beside its output. */
export const TEMPORARY_SUFFIX = '.blockfm-tmp';

/** What a lock or a temporary file adds to the name of its output. */
export const TEMPORARY_ENDING = /(\.[0-9a-f]{12})?\.blockfm-tmp$/;

const outputs: string[] = [];

function canonical(path: string): string {
  return join(realpathSync(dirname(path)), basename(path));
}

/** Marks `path` as being written, until the returned function is called. */
export function registerOutput(path: string): () => void {
  const output = canonical(path);
  outputs.push(output);
  return () => {
    outputs.splice(outputs.indexOf(output), 1);
  };
}

/** Whether a file, given by its real path, belongs to a build under way: a folder walk must pass over it. */
export function isActiveOutput(realPath: string): boolean {
  return realPath.endsWith(TEMPORARY_SUFFIX) || outputs.includes(realPath);
}
