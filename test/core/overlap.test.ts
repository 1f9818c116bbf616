import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { filesOf } from '../../lib/fm-index';
import { overlap } from '../../lib/query/overlap';
import { FIXTURE_DOCUMENTS, FIXTURES } from '../support/fixture-corpus';
import { naiveSharedSpans } from '../support/oracle';
import { openInParts } from '../support/parts-of';
import { corpora, randomBytes, seededRandom, texts, VARIANTS, wordyText } from '../support/texts';

const placesOf = (spans) => spans.map(({ start, end, count }) => ({ start, end, count }));

async function expectNaiveOverlap(index, documents, items, options) {
  const { minLength, sources = 3 } = options;
  const results = await index.overlap(items, options);
  expect(results.length).toBe(items.length);
  for (const [i, item] of items.entries()) {
    const spans = naiveSharedSpans(documents, item, minLength);
    const marks = new Uint8Array(item.length);
    for (const { start, end } of spans) marks.fill(1, start, end);
    expect({ ...results[i], spans: placesOf(results[i].spans) }).toEqual({
      length: item.length,
      covered: marks.reduce((sum, mark) => sum + mark, 0),
      longest: Math.max(0, ...spans.map(({ start, end }) => end - start)),
      spans,
    });
    const wrong = results[i].spans.filter(({ start, end, count, sources: found }) => {
      const isThere = ({ document, offset }) =>
        documents[document].subarray(offset, offset + end - start).equals(item.subarray(start, end));
      const keys = found.map(({ document, offset }) => document * 2 ** 30 + offset);
      const wanted = index.stats.countOnly ? 0 : Math.min(count, sources);
      return found.length !== wanted || !found.every(isThere) || keys.some((key, k) => key <= keys[k - 1]);
    });
    expect(wrong).toEqual([]);
  }
}

/** Copies of stretches of the text, some long, with noise between some of them. */
function patchwork(text, pieces, longest, seed) {
  const random = seededRandom(seed);
  return Buffer.concat(
    Array.from({ length: pieces }, (_, i) => {
      const start = random(text.length);
      const noise = randomBytes(random(3) * random(100), 26, seed + i);
      return Buffer.concat([text.subarray(start, start + random(1 + random(longest))), noise]);
    }),
  );
}

test.each(VARIANTS)('overlap equals a naive one in %s, in one file or several', async (variant) => {
  await fc.assert(
    fc.asyncProperty(
      corpora(150),
      fc.array(texts(150), { maxLength: 5 }),
      fc.record({
        minLength: fc.oneof(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 140 })),
        sources: fc.nat(4),
      }),
      fc.integer({ min: 1, max: 3 }),
      fc.boolean(),
      async (documents, others, options, parts, countOnly) => {
        using index = await openInParts(documents, parts, { variant, countOnly });
        const items = [...others, ...documents, Buffer.concat(documents)];
        await expectNaiveOverlap(index, documents, items, options);
      },
    ),
    { numRuns: 20 },
  );
});

test.each(Object.keys(FIXTURES))('overlap reads the format 1 file %s', async (name) => {
  using index = await FmIndex.open(join(__dirname, '../fixtures/format-1', `${name}.fmi`));
  const documents = FIXTURE_DOCUMENTS.map(({ text }) => text);
  const items = [1, 2, 3, 4, 5].map((seed) => patchwork(Buffer.concat(documents), 4, 100, seed));
  await expectNaiveOverlap(index, documents, items, { minLength: 12 });
});

describe('a long text', () => {
  const base = wordyText(7000);
  // Copies that start at many places, so that a long span has fewer rows than its last part.
  const documents = [base, base.subarray(1500, 5000), base.subarray(3900), base.subarray(100, 2300)];

  test.each([8, 50, 129, 300, 2500])('has the spans of a naive search, from %i bytes', async (minLength) => {
    using index = await openInParts(documents, minLength === 50 ? 2 : 1);
    const items = [base, patchwork(base, 8, 5000, minLength), patchwork(base, 60, 400, minLength)];
    await expectNaiveOverlap(index, documents, items, { minLength });
  });

  test('has spans that start and end on either side of the edge of a stripe', async () => {
    using index = await FmIndex.build([base, base.subarray(50, 2000)], { countOnly: true });
    const cases = [2047, 2048, 2049, 2200, 4095, 4096, 4097].flatMap((end) =>
      [1500, 1919, 1920, 1921, 1997, 1998, 1999].flatMap((start) =>
        [0, 1].map((tail) => ({ start, end, tail })),
      ),
    );
    const items = cases.map(
      ({ start, end, tail }) => `${'#'.repeat(start)}${base.subarray(0, end - start)}${'#'.repeat(tail)}`,
    );
    expect((await index.overlap(items)).map(({ spans }) => placesOf(spans))).toEqual(
      cases.map(({ start, end }) => (end - start < 50 ? [] : [{ start, end, count: 1 }])),
    );
  });

  test('that repeats itself has a span at each period', async () => {
    using index = await FmIndex.build('ab'.repeat(1500));
    const [{ spans, covered }] = await index.overlap(['ab'.repeat(4000)], { sources: 0 });
    expect(covered).toBe(8000);
    expect(placesOf(spans)).toEqual(
      Array.from({ length: 2501 }, (_, i) => ({ start: 2 * i, end: 2 * i + 3000, count: 1 })),
    );
  });
});

test('many texts and a long one keep their order on any number of threads', async () => {
  const corpus = randomBytes(1_200_000, 26);
  using index = await FmIndex.build(corpus);
  const items = Array.from({ length: 5000 }, (_, i) => `#${corpus.subarray(100 * i, 100 * i + (i % 90))}#`);
  items[3000] = `#${corpus.subarray(300_000)}${corpus.subarray(0, 300_000)}`;
  const expected = items.map((_, i) => (i === 3000 ? [300_000, 0] : i % 90 < 50 ? [] : [100 * i]));
  for (const threads of [1, 2]) {
    const results = await index.overlap(items, { threads });
    expect(results.map(({ spans }) => spans.map(({ sources }) => sources[0].offset))).toEqual(expected);
  }
});

test("a span's text is cut at whole characters, and its sources are named", async () => {
  using index = await FmIndex.build(['', { name: 'menu', text: 'ĩ crème brûlée 😀' }]);
  const [{ spans }] = await index.overlap(['é crème brûlée 😁'], { minLength: 5 });
  const sources = [{ document: 1, name: 'menu', offset: 1 }];
  expect(spans).toEqual([{ start: 1, end: 22, count: 1, text: ' crème brûlée ', sources }]);
});

test('overlap takes the texts as they are at the call, and outlives close', async () => {
  const index = await FmIndex.build('abcdef');
  const items = [Buffer.from('abcdef')];
  const running = index.overlap(items, { minLength: 3 });
  items.pop().fill(0);
  index.close();
  expect((await running)[0].spans[0].text).toBe('abcdef');
  await expect(index.overlap([])).rejects.toMatchObject({ code: 'ERR_CLOSED' });
});

test('overlap refuses wrong arguments, and stops when aborted', async () => {
  using index = await FmIndex.build('abc');
  expect(await index.overlap([])).toEqual([]);
  await expect(index.overlap('abc' as never)).rejects.toThrow('texts must be an array');
  await expect(index.overlap(['a', 1 as never])).rejects.toThrow('texts[1] must be a string');
  await expect(index.overlap([], { minLength: 0 })).rejects.toThrow(RangeError);
  await expect(index.overlap([], { sources: -1 })).rejects.toThrow(RangeError);
  await expect(index.overlap([], { limit: 1 } as never)).rejects.toThrow('unknown option');
  const controller = new AbortController();
  const running = index.overlap(new Array(5000).fill('abc'), { signal: controller.signal });
  controller.abort(new Error('enough'));
  await expect(running).rejects.toThrow('enough');
});

test.each([
  [{ mostWork: 500 }, 'too much work'],
  [{ mostItems: 100 }, 'more than 100 shared spans'],
  [{ mostItems: 1000 }, 'sources are too many'],
  [{ mostTextBytes: 50_000 }, 'too much for one call'],
])('overlap stays within %j', async (bounds, message) => {
  using index = await FmIndex.build('a'.repeat(100));
  await expect(overlap(filesOf(index), ['a'.repeat(1000)], {}, bounds)).rejects.toMatchObject({
    code: 'ERR_TOO_LARGE',
    message: expect.stringContaining(message),
  });
});
