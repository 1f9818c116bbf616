import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { platformOf } from './inspect';
import { hashSources, stateOf } from './stamps';
import { binaryPath, HOST } from './targets';

function namesUnder(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
}

/** Why the package must not be packed: the host's binary has to be there, and every binary current. */
export function packingProblems(root: string): string[] {
  const present = namesUnder(join(root, 'prebuilds')).filter((name) => name.endsWith('.node'));
  const binaries = new Set([binaryPath(HOST), ...present.map((name) => join('prebuilds', name))]);
  const sources = hashSources(root);
  return [...binaries].flatMap((binary) => {
    const state = stateOf(join(root, binary), sources);
    if (state !== 'fresh') return [`${binary} is ${state}`];
    const platform = platformOf(readFileSync(join(root, binary)));
    return platform === basename(dirname(binary)) ? [] : [`${binary} was compiled for ${platform}`];
  });
}

/** tsc never deletes the output of a source file that has gone. */
export function removeOrphans(root: string): void {
  for (const name of namesUnder(join(root, 'dist'))) {
    const source = join(root, 'lib', name.replace(/\.(d\.ts|js)$/, '.ts'));
    if (!existsSync(source)) rmSync(join(root, 'dist', name), { recursive: true, force: true });
  }
}
