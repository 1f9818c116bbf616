import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { CURRENT, type Package, packageAt } from './library';
import { run } from './processes';
import type { Workspace } from './workspace';

const COMMIT = '8295dbb6fd44900d8385f9b2df7e55762737b702';

export const RELEASE_NAME = COMMIT.slice(0, 7);

async function exportCommit(archive: string): Promise<void> {
  const git = (...args: string[]) => run('git', args, { cwd: CURRENT.root });
  await git('cat-file', '-e', `${COMMIT}^{commit}`).catch((error: Error) => {
    const advice = 'Use a git clone, and in a shallow one run `git fetch --unshallow`';
    throw new Error(`The history here lacks the release, ${RELEASE_NAME}. ${advice}.\n${error.message}`);
  });
  await git('archive', '--output', archive, COMMIT);
}

/** The released commit with the dependencies that it locked, built when first needed. */
export async function releasePackage(workspace: Workspace): Promise<Package> {
  const root = join(workspace.root, `release-${RELEASE_NAME}`);
  await workspace.makeOnce(root, async (output, scratch) => {
    const archive = join(scratch, 'source.tar');
    await exportCommit(archive);
    mkdirSync(output);
    await run('tar', ['-xf', archive, '-C', output]);
    await run('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: output });
    await run('npm', ['run', 'build'], { cwd: output });
  });
  return packageAt(RELEASE_NAME, root);
}
