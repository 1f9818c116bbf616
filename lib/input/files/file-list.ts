import { decode } from '../decode';
import { wholeText } from '../read-queries';
import { rawPieces } from '../source';
import { Warnings } from '../warnings';
import { checkStandardInputOnce, sourceAt } from './paths';

/** The paths in a file (`-` is standard input), in Latin-1: one on each line, or with a NUL after each. */
export async function readFileList(path: string, otherInputs: readonly string[]): Promise<string[]> {
  checkStandardInputOnce([path, ...otherInputs]);
  const { source } = await sourceAt(path);
  const { name } = source;
  // A name need not be UTF-8, so that is worth no warning.
  const text = decode(rawPieces(source), name, { encoding: 'utf-8', warnings: new Warnings() });
  const bytes = await wholeText({ text, name });
  return bytes
    .toString('latin1')
    .split(bytes.includes(0) ? '\0' : /\r?\n/)
    .filter((line) => line !== '');
}
