import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { expectSameCounts } from '../support/agreement';
import {
  ALL_BYTES,
  corpora,
  FIXED_VARIANTS,
  patternsFor,
  randomBytes,
  seededRandom,
  VARIANTS,
  wordyText,
} from '../support/texts';

describe.each(VARIANTS)('count in %s', (variant) => {
  const build = (corpus) => FmIndex.build(corpus, { variant, countOnly: true });

  test('BANANA', async () => {
    using index = await build('BANANA');
    const patterns = ['A', 'ANA', 'NA', 'BANANA', 'B', 'NAB', 'BANANAS', 'Z', '\xff', ''];
    expect([...index.countMany(patterns)]).toEqual([3, 2, 2, 1, 1, 0, 0, 0, 0, 0]);
    expect(index.stats).toMatchObject({ variant, documents: 1, textBytes: 6, countOnly: true });
  });

  test('no match crosses from one document into the next', async () => {
    using index = await build(['ab', 'cd']);
    expect([...index.countMany(['bc', 'b\0c', 'ab', 'cd', 'abcd', '\0'])]).toEqual([0, 0, 1, 1, 0, 0]);
  });

  test.each([
    ['no documents', []],
    ['an empty document', [Buffer.alloc(0)]],
    ['only empty documents', Array(300).fill(Buffer.alloc(0))],
    ['one byte', [Buffer.from('a')]],
    ['every byte value', [ALL_BYTES]],
    ['every byte value and a separator', [ALL_BYTES, Buffer.from(ALL_BYTES).reverse()]],
    ['NUL first and last', [Buffer.from('\0a\0\0b\0')]],
    ['one repeated byte', [Buffer.alloc(70_000, 'a')]],
    ['periodic text', [Buffer.alloc(70_000, 'abcab')]],
  ])('%s', async (_, documents) => {
    using index = await build(documents);
    const edges = [[0], [0, 0], [97], [255], [255, 255, 255]].map((bytes) => Buffer.from(bytes));
    const longer = Buffer.concat([...documents, Buffer.from('a')]);
    expectSameCounts(index, documents, [...edges, ...documents, longer, ...patternsFor(documents, 12)]);
  });

  test('equals a scan on generated corpora', async () => {
    await fc.assert(
      fc.asyncProperty(corpora(400), fc.nat(), async (documents, seed) => {
        using index = await build(documents);
        expectSameCounts(index, documents, patternsFor(documents, 40, seed));
      }),
      { numRuns: 60 },
    );
  });

  test('equals a scan over several superblocks, in batches that are refilled', async () => {
    const documents = [wordyText(700_000), randomBytes(150_000, 256), randomBytes(300_000, 4)];
    using index = await build(documents);
    const patterns = patternsFor(documents, 300).filter((pattern) => pattern.length > 2);
    expectSameCounts(index, documents, patterns);
    const many = patternsFor(documents, 10_000, 2);
    expect([...index.countMany(many)]).toEqual(many.map((pattern) => index.count(pattern)));
  });

  test('frequencies skewed enough to hit the limit on code lengths', async () => {
    // Fibonacci weights give the deepest Huffman tree, and a shuffle keeps them in every block.
    const weights = [1, 2];
    while (weights.length < 20) weights.push(weights.at(-1) + weights.at(-2));
    const text = Buffer.concat(weights.map((weight, byte) => Buffer.alloc(weight, byte)));
    const random = seededRandom(3);
    for (let i = text.length - 1; i > 0; i--) {
      const other = random(i + 1);
      [text[i], text[other]] = [text[other], text[i]];
    }
    using index = await FmIndex.build(text, {
      variant,
      blockSize: FIXED_VARIANTS.includes(variant) ? 32768 : undefined,
    });
    expect(weights.map((_, byte) => index.count(Buffer.of(byte)))).toEqual(weights);
    expectSameCounts(index, [text]);
    expect(index.extract(0).equals(text)).toBe(true);
  });
});

describe.each(FIXED_VARIANTS)('blocks of %s', (variant) => {
  // There is one more row than bytes, and with 64-row blocks a superblock has 4096.
  const lengths = [64, 128, 4096, 8192].flatMap((rows) => [rows - 2, rows - 1, rows]);

  test.each(lengths)('%i bytes end at the edge of a block or superblock', async (length) => {
    const text = randomBytes(length, 3, length);
    using index = await FmIndex.build(text, { variant, blockSize: 64 });
    expectSameCounts(index, [text]);
    expect(index.extract(0)).toEqual(text);
  });

  test.each([2 ** 18 - 1, 2 ** 19 - 1, 2 ** 15 - 1, 2 ** 19])(
    '%i bytes, with block sizes from the data',
    async (length) => {
      const text = randomBytes(length, 4, length);
      using index = await FmIndex.build(text, { variant, countOnly: true });
      expectSameCounts(
        index,
        [text],
        ['d', 'dd', 'ddddd', 'a', 'abcd'].map((pattern) => Buffer.from(pattern)),
      );
    },
  );

  test('a symbol is missing from a block, a superblock or the text', async () => {
    const text = Buffer.from(`${'ab'.repeat(6000)}x${'cd'.repeat(6000)}ay`);
    using index = await FmIndex.build(text, { variant, blockSize: 64 });
    const letters = [...'abcdxyz'];
    const patterns = letters.flatMap((a) =>
      letters.flatMap((b) => ['', ...letters].map((c) => Buffer.from(a + b + c))),
    );
    expectSameCounts(index, [text], patterns);
  });

  test.each([64, 512, 4096, 32768])('blockSize %i', async (blockSize) => {
    const text = wordyText(100_000);
    using index = await FmIndex.build(text, { variant, blockSize, countOnly: true });
    expectSameCounts(index, [text]);
  });
});

test('the forced kernel is the one that runs', async () => {
  using index = await FmIndex.build('a');
  expect(index.stats.kernel).toMatch(
    new RegExp(`^(${process.env.BLOCKFM_KERNEL ?? 'avx512|avx512bw|avx2|neon|portable'})$`),
  );
});
