// The paths on which the addon's threads share memory. `npm run test:sanitize` runs these under TSan.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { FmIndex } from '../../lib';
import { naiveCount, naiveLocate } from '../support/oracle';
import { scratchFolder } from '../support/scratch';
import { FIXED_VARIANTS, patternsFor, VARIANTS, wordyText } from '../support/texts';

// So that the work is split on a machine of any size.
vi.mock('node:os', async (original) => ({ ...(await original()), availableParallelism: () => 4 }));

const TEXT = wordyText(60_000);

test.each(VARIANTS)('threads first touch the same chunks and fill one prefix table: %s', async (variant) => {
  const blockSize = FIXED_VARIANTS.includes(variant) ? 64 : undefined;
  using built = await FmIndex.build(TEXT, { variant, blockSize });
  const patterns = patternsFor([TEXT], 400);
  const counts = Float64Array.from(patterns, (pattern) => naiveCount([TEXT], pattern));
  const hits = naiveLocate([TEXT], Buffer.from('e '));
  for (let round = 0; round < 4; round++) {
    const index = FmIndex.fromBytes(built.toBytes());
    const counting = Promise.all([0, 1, 2].map(() => index.countManyAsync(patterns)));
    const searching = Promise.all([0, 1].map(() => index.searchAsync('e ', { context: 4 })));
    const verifying = index.verify();
    expect(index.countMany(patterns)).toEqual(counts);
    index.close();
    expect(await counting).toEqual([counts, counts, counts]);
    for (const found of await searching) expect(found).toMatchObject(hits);
    await verifying;
  }
});

test.each(FIXED_VARIANTS)('threads rank parts of a chunk and merge its rows: %s', async (variant) => {
  const path = join(scratchFolder(), 'a.fmi');
  // A copy of old text leaves gaps that run from one thread's stripes into another's.
  const added = [wordyText(9000, 2), TEXT.subarray(0, 40_000), wordyText(9000, 3)];
  const shape = { variant, blockSize: 64, sampleRate: 3 };
  (await FmIndex.build(TEXT, { ...shape, path })).close();
  (await FmIndex.append(path, added)).close();
  using direct = await FmIndex.build([TEXT, ...added], { ...shape, threads: 1 });
  expect(readFileSync(path).equals(direct.toBytes())).toBe(true);
});

test('more long jobs than threads are all cancelled, running or waiting', async () => {
  using index = await FmIndex.build('ab'.repeat(100_000), { sampleRate: 2 ** 20 });
  const controller = new AbortController();
  const jobs = Array.from({ length: 40 }, () =>
    index.locateAsync('a', { signal: AbortSignal.any([controller.signal]) }).catch((error) => error.name),
  );
  expect([...(await index.countManyAsync(['ba']))]).toEqual([99_999]);
  controller.abort();
  expect(new Set(await Promise.all(jobs))).toEqual(new Set(['AbortError']));
});
