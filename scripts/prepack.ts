// Runs before `npm pack` and `npm publish`.
import { join } from 'node:path';
import { packingProblems, removeOrphans } from './prebuilds/packing';

const ROOT = join(__dirname, '..');

const problems = packingProblems(ROOT);
if (problems.length > 0) {
  console.error(`Refusing to pack: ${problems.join('; ')}.`);
  console.error('Run `npm run prebuilds`, and delete any stale binary that this machine cannot build.');
  process.exit(1);
}
removeOrphans(ROOT);
