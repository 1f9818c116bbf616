import { readFileSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { filesUnder, linuxTree } from '../../bench/support/corpora';
import { COMMAND } from '../../bench/support/library';
import { runNode } from '../../bench/support/node-process';
import { Workspace } from '../../bench/support/workspace';
import { FmIndex } from '../../lib/index';
import { SCALE } from './scale';

test('every file of the Linux tree comes back byte for byte', async () => {
  const workspace = new Workspace();
  const folder = realpathSync(join(await linuxTree(workspace), SCALE < 1 ? 'scripts/kconfig' : ''));

  await workspace.withScratch(async (scratch) => {
    const path = join(scratch, 'tree.fmi');
    await runNode([COMMAND, 'build', folder, '--format', 'bytes', '-o', path]);
    using index = await FmIndex.open(path);

    const unseen = new Set(filesUnder(folder));
    expect(unseen.size).toBeGreaterThan(SCALE < 1 ? 50 : 70_000);
    const different = [];
    for (let id = 0; id < index.stats.documents; id++) {
      // A file may be indexed under the name of a link to it.
      const file = realpathSync(resolve(folder, String(index.document(id).name)));
      unseen.delete(file);
      if (!index.extract(id).equals(readFileSync(file))) different.push(file);
    }
    expect(different).toEqual([]);
    expect([...unseen]).toEqual([]);
  });
});
