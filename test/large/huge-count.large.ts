import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Workspace } from '../../bench/support/workspace';
import { FmIndex } from '../../lib/index';
import { runJob } from './run-job';
import { MEMORY_BYTES, TWO_TO_THE_32 } from './scale';
import { runLengths } from './texts';

test('a count above 2^32 is exact', async () => {
  const expected = { a: 0, aa: 0, aaa: 0, ab: 0, b: 0 };
  for (const length of runLengths()) {
    expected.a += length;
    expected.aa += Math.max(0, length - 1);
    expected.aaa += Math.max(0, length - 2);
    expected.ab += Math.min(1, length);
    expected.b += 1;
  }
  expect(expected.aaa).toBeGreaterThan(TWO_TO_THE_32);

  await new Workspace().withScratch(async (folder) => {
    const path = join(folder, 'runs.fmi');
    const { peakBytes } = await runJob('buildRuns', [path]);
    using index = await FmIndex.open(path);

    const patterns = Object.keys(expected);
    expect(patterns.map((pattern) => index.count(pattern))).toEqual(Object.values(expected));
    expect([...index.countMany(patterns)]).toEqual(Object.values(expected));
    expect(index.nextBytes('a')).toEqual([
      { byte: 'a'.charCodeAt(0), count: expected.aa },
      { byte: 'b'.charCodeAt(0), count: expected.ab },
    ]);
    expect(peakBytes).toBeLessThanOrEqual(MEMORY_BYTES);
  });
});
