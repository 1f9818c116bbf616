// A stamp beside each binary records what it was built from. Times would not survive git or a CI artifact.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';

/** Everything that a binary is compiled from, as paths from the root of the package. */
export const BUILD_INPUTS = ['binding.gyp', 'native', 'node_modules/node-addon-api'];

const SOURCE_FILE = /\.(cpp|h|gyp)$/;

const sha256 = (data: string | Uint8Array) => createHash('sha256').update(data).digest('hex');

function filesIn(root: string, path: string): string[] {
  if (!statSync(join(root, path)).isDirectory()) return [path];
  const names = readdirSync(join(root, path), { recursive: true, encoding: 'utf8' });
  return names.map((name) => `${path}/${name.replaceAll(sep, '/')}`);
}

/** The same on every platform, whatever line ends git has written. */
export function hashSources(root: string): string {
  const files = BUILD_INPUTS.flatMap((path) => filesIn(root, path)).filter((file) => SOURCE_FILE.test(file));
  const hashOf = (file: string) => sha256(readFileSync(join(root, file), 'latin1').replaceAll('\r\n', '\n'));
  return sha256(JSON.stringify(files.sort().map((file) => [file, hashOf(file)])));
}

const stampPath = (binary: string) => `${binary}.stamp`;
const stampFor = (binary: string, sources: string) =>
  `sources ${sources}\nbinary ${sha256(readFileSync(binary))}\n`;

export function writeStamp(binary: string, sources: string): void {
  writeFileSync(stampPath(binary), stampFor(binary, sources));
}

export function stateOf(binary: string, sources: string): 'missing' | 'stale' | 'fresh' {
  if (!existsSync(binary)) return 'missing';
  const stamp = existsSync(stampPath(binary)) ? readFileSync(stampPath(binary), 'utf8') : '';
  return stamp === stampFor(binary, sources) ? 'fresh' : 'stale';
}
