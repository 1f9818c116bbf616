import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { expectSameAnswers } from '../support/agreement';
import { naiveLocate, naiveSharedSpans } from '../support/oracle';
import { corpora, FIXED_VARIANTS, randomBytes, texts, VARIANTS, wordyText } from '../support/texts';

describe.each(VARIANTS)('every query in %s', (variant) => {
  test('equals a naive one, at any sample rate', async () => {
    const sampleRates = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.constantFrom(1, 2, 32, 5000, 2 ** 30));
    const blockSizes = fc.constantFrom(undefined, ...(FIXED_VARIANTS.includes(variant) ? [64, 256] : []));
    await fc.assert(
      fc.asyncProperty(
        corpora(260),
        sampleRates,
        blockSizes,
        fc.nat(),
        async (documents, sampleRate, blockSize, seed) => {
          using index = await FmIndex.build(documents, { variant, sampleRate, blockSize });
          expectSameAnswers(index, documents, seed);
        },
      ),
      { numRuns: 50 },
    );
  });

  test.each([1, 7])('equals a naive one over several superblocks, at sample rate %i', async (sampleRate) => {
    const documents = [wordyText(500_000), Buffer.alloc(0), randomBytes(60_000, 256)];
    using index = await FmIndex.build(documents, { variant, sampleRate });
    expectSameAnswers(index, documents, 123_456_789);
  });
});

describe('sharedSpans', () => {
  test('equals a naive one on texts that overlap themselves', async () => {
    await fc.assert(
      fc.asyncProperty(
        corpora(200),
        texts(400),
        fc.integer({ min: 1, max: 90 }),
        async (documents, text, minLength) => {
          using index = await FmIndex.build(documents, { countOnly: true });
          const query = Buffer.concat([text, ...documents, ...documents.slice(0, 1)]).subarray(0, 600);
          expect(index.sharedSpans(query, { minLength })).toEqual(
            naiveSharedSpans(documents, query, minLength),
          );
        },
      ),
      { numRuns: 60 },
    );
  });

  test('a megabyte that is there word for word is one span', async () => {
    const text = wordyText(1_200_000);
    using index = await FmIndex.build(text, { countOnly: true });
    expect(index.sharedSpans(text.subarray(1000, 1_001_000))).toEqual([
      { start: 0, end: 1_000_000, count: 1 },
    ]);
  });

  test('a run that is longer than any in the corpus gives a span at each start', async () => {
    using index = await FmIndex.build('a'.repeat(100_000), { countOnly: true });
    const spans = index.sharedSpans('a'.repeat(200_000));
    expect(spans.length).toBe(100_001);
    expect(spans.every(({ start, end, count }, i) => start === i && end === i + 100_000 && count === 1)).toBe(
      true,
    );
  });
});

describe('locate', () => {
  test('pages cover every hit once, each page sorted', async () => {
    const documents = [wordyText(20_000), wordyText(20_000, 2)];
    using index = await FmIndex.build(documents);
    const all = naiveLocate(documents, Buffer.from('e'));
    const order = (a, b) => a.document - b.document || a.offset - b.offset;
    const pages = Array.from({ length: Math.ceil(all.length / 100) + 1 }, (_, i) =>
      index.locate('e', { limit: 100, skip: 100 * i }),
    );
    expect(pages[0]).toHaveLength(100);
    expect(pages[0]).toEqual(pages[0].toSorted(order));
    expect(pages.flat().sort(order)).toEqual(all);
    expect(index.locate('e', { limit: 0 })).toEqual([]);
  });

  test('a count-only index says so, and still counts and names', async () => {
    using index = await FmIndex.build([{ text: 'abab', name: 'one' }], { countOnly: true });
    for (const query of [() => index.locate('a'), () => index.search('zz'), () => index.extract(0)]) {
      expect(query).toThrow(expect.objectContaining({ name: 'FmIndexError', code: 'ERR_COUNT_ONLY' }));
    }
    expect(index.nextBytes('a')).toEqual([{ byte: 98, count: 2 }]);
    expect(index.document(0)).toEqual({ name: 'one', length: 4, metadata: undefined });
  });
});

describe('search', () => {
  const fitting = (characters, bytes) => {
    const kept = [];
    for (const character of characters) {
      if (Buffer.byteLength(kept.join('') + character) > bytes) break;
      kept.push(character);
    }
    return kept;
  };

  test('gives as many whole characters as fit the context, within the document', async () => {
    const strings = fc.string({ unit: fc.constantFrom('x', 'a', '\0', 'é', '語', '😀'), maxLength: 30 });
    await fc.assert(
      fc.asyncProperty(
        fc.array(strings, { maxLength: 4 }),
        fc.constantFrom('x', '語', 'a😀'),
        fc.nat(14),
        async (corpus, match, context) => {
          using index = await FmIndex.build(
            corpus.map((text, i) => ({ text, name: `text ${i}` })),
            { sampleRate: 3 },
          );
          const documents = corpus.map((text) => Buffer.from(text));
          const expected = naiveLocate(documents, Buffer.from(match)).map(({ document, offset }) => {
            const before = [...documents[document].toString('utf8', 0, offset)].reverse();
            const after = documents[document].toString('utf8', offset + Buffer.byteLength(match));
            return {
              document,
              name: `text ${document}`,
              offset,
              before: fitting(before, context).reverse().join(''),
              match,
              after: fitting(after, context).join(''),
            };
          });
          expect(index.search(match, { context })).toEqual(expected);
          expect(await index.searchAsync(match, { context })).toEqual(expected);
        },
      ),
    );
  });
});
