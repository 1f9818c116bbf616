import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { FmIndex } from '../../lib';
import { MemoryBudget } from '../../lib/build/budget';
import { expectSameAnswers } from '../support/agreement';
import { onPosix } from '../support/platform';
import { scratchFolder } from '../support/scratch';
import { corpora, FIXED_VARIANTS, randomBytes, VARIANTS, wordyText } from '../support/texts';

afterEach(() => vi.restoreAllMocks());

async function buildInChunks(symbols, documents, options) {
  const forced = vi.spyOn(MemoryBudget.prototype, 'chunkCapacity').mockReturnValue(symbols);
  let sorts = 0;
  let phase = '';
  const onProgress = (progress) => {
    if (progress.phase === 'sort' && phase !== 'sort') sorts++;
    phase = progress.phase;
  };
  const index = await FmIndex.build(documents, { ...options, onProgress });
  forced.mockRestore();
  expect(sorts).toBe(Math.max(1, Math.ceil((index.stats.textBytes + documents.length - 1) / symbols)));
  return index;
}

// Whole documents come again, so that a chunk may lie in the old text from end to end.
const repetitiveCorpora = fc
  .tuple(corpora(300), fc.nat(3))
  .map(([documents, again]) => [...documents, ...documents.slice(0, again)]);

describe.each(FIXED_VARIANTS)('%s', (variant) => {
  const shapes = fc.record({
    variant: fc.constant(variant),
    sampleRate: fc.integer({ min: 1, max: 40 }),
    blockSize: fc.constantFrom(undefined, 64),
  });

  test('a chunked build gives the file of a direct one, wherever it is cut', async () => {
    await fc.assert(
      fc.asyncProperty(
        repetitiveCorpora,
        shapes,
        fc.integer({ min: 2, max: 12 }),
        async (documents, shape, chunks) => {
          using direct = await FmIndex.build(documents, shape);
          const size = Math.ceil((direct.stats.textBytes + documents.length + 1) / chunks);
          using chunked = await buildInChunks(size, documents, shape);
          expectSameAnswers(chunked, documents);
          expect(chunked.toBytes().equals(direct.toBytes())).toBe(true);
        },
      ),
      { numRuns: 50 },
    );
  });

  test('chunks of one symbol', async () => {
    const documents = ['', 'abab', '', 'ba\0', 'abab'].map((text) => Buffer.from(text));
    using index = await buildInChunks(1, documents, { variant, sampleRate: 2 });
    expectSameAnswers(index, documents);
  });

  test('chunks of many stripes and superblocks, through scratch files', async () => {
    const words = wordyText(300_000);
    const documents = [
      words,
      randomBytes(50_000, 256),
      words,
      Buffer.alloc(100_000, 'ab'),
      words.subarray(777),
    ];
    const path = join(scratchFolder(), 'chunked.fmi');
    using direct = await FmIndex.build(documents, { variant });
    using chunked = await buildInChunks(270_001, documents, { variant, path });
    expectSameAnswers(chunked, documents);
    expect(readFileSync(path).equals(direct.toBytes())).toBe(true);
  });

  test('appending answers as a direct build does', async () => {
    const path = join(scratchFolder(), 'growing.fmi');
    await fc.assert(
      fc.asyncProperty(
        repetitiveCorpora,
        shapes,
        fc.nat(8),
        fc.nat(8),
        fc.nat(),
        async (documents, shape, a, b, seed) => {
          const named = documents.map((text, i) => ({ text, name: i % 3 ? `text ${i}` : undefined }));
          const [first, second] = [Math.min(a, b), Math.max(a, b)];
          (await FmIndex.build(named.slice(0, first), { ...shape, path })).close();
          (await FmIndex.append(path, named.slice(first, second))).close();
          vi.spyOn(MemoryBudget.prototype, 'chunkCapacity').mockReturnValue(150);
          using index = await FmIndex.append(path, named.slice(second));
          vi.restoreAllMocks();
          expectSameAnswers(index, documents, seed);
          expect(named.map((_, id) => index.document(id).name)).toEqual(named.map(({ name }) => name));
          expect(index.stats).toMatchObject({ variant, sampleRate: shape.sampleRate });
        },
      ),
      { numRuns: 25 },
    );
  });

  onPosix('appending to a count-only index of many documents, while it is being read', async () => {
    const path = join(scratchFolder(), 'growing.fmi');
    const numbered = (from, to) =>
      Array.from({ length: to - from }, (_, i) => ({ text: `<${from + i}>`, metadata: from + i }));
    using reader = await FmIndex.build(numbered(0, 9000), { variant, path, countOnly: true });
    using grown = await FmIndex.append(path, numbered(9000, 13_000));
    expect([reader.count('>'), grown.count('>'), grown.count('<12999>')]).toEqual([9000, 13_000, 1]);
    for (const id of [0, 4095, 4096, 8999, 9000, 12_288, 12_999]) {
      expect(grown.document(id)).toEqual({ name: undefined, length: `<${id}>`.length, metadata: id });
    }
    expect(grown.stats.countOnly).toBe(true);
    await reader.verify();
  });
});

test.each(VARIANTS.slice(2))('%s refuses to be appended to', async (variant) => {
  const path = join(scratchFolder(), 'baseline.fmi');
  using index = await FmIndex.build('old', { variant, path });
  await expect(FmIndex.append(path, 'new')).rejects.toMatchObject({
    code: 'ERR_UNSUPPORTED',
    message: expect.stringContaining(variant),
  });
  expect(readFileSync(path)).toEqual(index.toBytes());
});

test('several files of any variants answer as one', async () => {
  const folder = scratchFolder();
  const parts = fc.array(
    fc.tuple(corpora(120), fc.constantFrom(...VARIANTS), fc.integer({ min: 1, max: 9 })),
    { minLength: 1, maxLength: 4 },
  );
  await fc.assert(
    fc.asyncProperty(parts, fc.nat(), async (given, seed) => {
      const paths = given.map((_, i) => join(folder, `${i}.fmi`));
      for (const [i, [documents, variant, sampleRate]] of given.entries()) {
        const named = documents.map((text, j) => ({ text, name: `${i}/${j}` }));
        (await FmIndex.build(named, { path: paths[i], variant, sampleRate })).close();
      }
      using index = await FmIndex.open(paths);
      const documents = given.flatMap(([texts]) => texts);
      expectSameAnswers(index, documents, seed);
      const names = given.flatMap(([texts], i) => texts.map((_, j) => `${i}/${j}`));
      expect(names.map((_, id) => index.document(id).name)).toEqual(names);
      const hits = index.locate('a');
      const found = index.search('a', { context: 0 });
      expect(found).toEqual(
        hits.map((hit) => ({ ...hit, name: names[hit.document], before: '', match: 'a', after: '' })),
      );
      const paged = [...index.locate('a', { limit: 70 }), ...index.locate('a', { skip: 70 })];
      expect(paged.sort((a, b) => a.document - b.document || a.offset - b.offset)).toEqual(hits);
    }),
    { numRuns: 30 },
  );
});
