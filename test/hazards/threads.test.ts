// The paths on which the addon's threads share memory. `npm run test:sanitize` runs these under TSan.
import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { FmIndex } from '../../lib';
import { native } from '../../lib/addon/binding';
import { naiveCount, naiveLocate } from '../support/oracle';
import { scratchFolder } from '../support/scratch';
import { FIXED_VARIANTS, patternsFor, VARIANTS, wordyText } from '../support/texts';

// So that the work is split on a machine of any size.
vi.mock('node:os', async (original) => ({ ...(await original()), availableParallelism: () => 4 }));

const TEXT = wordyText(60_000);

test.each(VARIANTS)('threads first touch the same parcels and fill one prefix table: %s', async (variant) => {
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

test('threads share the hits of one query, across files', async () => {
  const documents = [wordyText(150_000, 4), TEXT, wordyText(90_000, 5)];
  const folder = scratchFolder();
  const paths = [0, 1].map((part) => join(folder, `${part}.fmi`));
  (await FmIndex.build(documents.slice(0, 2), { path: paths[0], sampleRate: 4 })).close();
  (await FmIndex.build(documents.slice(2), { path: paths[1], sampleRate: 4 })).close();
  using index = await FmIndex.open(paths);
  const hits = naiveLocate(documents, Buffer.from(' '));
  expect(hits.length).toBeGreaterThan(30_000);
  const page = { skip: 1000, limit: 30_000, context: 3 };
  const snippets = index.search(' ', page);
  for (const threads of [2, 7]) {
    deepStrictEqual(await index.locateAsync(' ', { threads }), hits);
    deepStrictEqual(await index.searchAsync(' ', { ...page, threads }), snippets);
  }
  await expect(index.locateAsync(' ', { threads: 0 })).rejects.toThrow(RangeError);
});

test.each(['locateAsync', 'searchAsync'])(
  '%s counts off the event loop, on a copy of its pattern',
  async (query) => {
    using index = await FmIndex.build(TEXT);
    const onEventLoop = vi.spyOn(native, 'countBytes');
    const pattern = Buffer.from(TEXT.subarray(100, 20_000));
    const found = index[query](pattern);
    pattern.fill(0);
    expect(await found).toMatchObject([{ document: 0, offset: 100 }]);
    expect(onEventLoop).not.toHaveBeenCalled();
    onEventLoop.mockRestore();

    const controller = new AbortController();
    const aborted = index[query](TEXT, { signal: controller.signal });
    controller.abort(new Error('enough'));
    await expect(aborted).rejects.toThrow('enough');
  },
);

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
