import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type * as Binding from '../../lib/addon/binding';
import type * as Library from '../../lib/index';

/** A built copy of blockfm. It is plain data, so that another process can be told of it. */
export interface Package {
  name: string;
  root: string;
  /** The script of the `blockfm` command. */
  command: string;
}

export function packageAt(name: string, root: string): Package {
  return { name, root, command: join(root, 'dist/cli/main.js') };
}

/** The working tree. */
export const CURRENT = packageAt('current', join(__dirname, '../..'));

export const COMMAND = CURRENT.command;

/** The built package, which is what users run. */
export function library(from = CURRENT): typeof Library {
  const entry = join(from.root, 'dist/index.js');
  if (!existsSync(entry)) throw new Error(`${entry} is missing. Run \`npm run build\` first.`);
  return require(entry);
}

/** The kernels that this processor runs, fastest first. */
export function kernels(): string[] {
  const binding: typeof Binding = require(join(CURRENT.root, 'dist/addon/binding.js'));
  return binding.native.kernels();
}
