import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type * as Library from '../../lib/index';

const DIST = join(__dirname, '../../dist');

export const COMMAND = join(DIST, 'cli/main.js');

/** The built package, which is what users run. */
export function library(): typeof Library {
  if (!existsSync(join(DIST, 'index.js'))) throw new Error('dist/ is missing. Run `npm run build` first.');
  return require(DIST);
}
