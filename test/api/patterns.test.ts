import { readFile } from 'node:fs/promises';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { naiveCount } from '../support/oracle';
import { patternsFor, wordyText } from '../support/texts';

function pack(patterns, lead = 0) {
  const offsets = new Uint32Array(patterns.length + 1).fill(lead);
  for (const [i, pattern] of patterns.entries()) offsets[i + 1] = offsets[i] + pattern.length;
  return { bytes: Buffer.concat([Buffer.alloc(lead), ...patterns]), offsets };
}

test('a string counts as the bytes that Buffer.from gives, lone surrogates included', async () => {
  const units = fc.constantFrom(
    'a',
    '\0',
    '\x7f',
    '\x80',
    'é',
    '\u07ff',
    '\u0800',
    '\ufffd',
    '\ud83d',
    '\ude00',
    '\udbff',
    '\udfff',
  );
  const strings = (maxLength) => fc.string({ unit: units, maxLength, size: 'max' });
  await fc.assert(
    fc.asyncProperty(
      strings(400),
      fc.array(strings(3), { maxLength: 40, size: 'max' }),
      async (text, short) => {
        using index = await FmIndex.build(text, { countOnly: true });
        const patterns = [...short, text, text.slice(1, 321)];
        const expected = patterns.map((pattern) => naiveCount([Buffer.from(text)], Buffer.from(pattern)));
        expect(patterns.map((pattern) => index.count(pattern))).toEqual(expected);
        expect([...index.countMany(patterns)]).toEqual(expected);
        expect([...(await index.countManyAsync(patterns))]).toEqual(expected);
      },
    ),
  );
});

describe('on a larger index', () => {
  const text = wordyText(1_500_000);
  const patterns = [
    ...patternsFor([text], 20_000),
    text.subarray(5),
    text.subarray(0, 600_000),
    Buffer.from('e'),
  ];
  const strings = patterns.map((pattern) => pattern.toString('latin1').replaceAll('\xff', '~'));
  let index: FmIndex;
  let expected: Float64Array;

  beforeAll(async () => {
    index = await FmIndex.build(text);
    expected = Float64Array.from(patterns, (pattern) => index.count(pattern));
  });
  afterAll(() => index.close());

  test.each([
    ['bytes', patterns],
    ['strings', strings],
    ['a mixture', patterns.map((pattern, i) => (i % 5000 ? strings[i] : pattern))],
    ['packed bytes', pack(patterns)],
    ['packed bytes that do not start at 0', pack(patterns, 3)],
  ])('a batch of %s agrees with single counts', async (_, batch) => {
    expect(index.countMany(batch)).toEqual(expected);
    for (const threads of [1, 2, 64])
      expect(await index.countManyAsync(batch, { threads })).toEqual(expected);
  });

  test('an empty batch gives no counts', async () => {
    expect(index.countMany([])).toEqual(new Float64Array());
    expect(await index.countManyAsync(pack([]))).toEqual(new Float64Array());
  });

  test('the asynchronous queries give what the others do', async () => {
    expect(await index.locateAsync('e', { limit: 50_000, skip: 3 })).toEqual(
      index.locate('e', { limit: 50_000, skip: 3 }),
    );
    expect(await index.searchAsync('ab', { context: 9 })).toEqual(index.search('ab', { context: 9 }));
    const query = Buffer.concat(patterns.slice(0, 2000));
    expect(await index.sharedSpansAsync(query)).toEqual(index.sharedSpans(query));
  });

  test('a small call and a file read overtake huge calls, which an abort then ends', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const huge = Array(4_000_000).fill(text.toString('latin1', 0, 2000));
    const running = [
      ...Array.from({ length: 6 }, () => index.countManyAsync(huge, { signal })),
      index.sharedSpansAsync(Buffer.alloc(2 ** 26, text), { signal }),
    ];
    const outcomes = Promise.allSettled(running);
    expect([...(await index.countManyAsync(['e']))]).toEqual([expected.at(-1)]);
    expect((await readFile(__filename)).length).toBeGreaterThan(0);
    controller.abort();
    expect((await outcomes).map(({ reason }) => reason?.name)).toEqual(Array(7).fill('AbortError'));
  });

  test.each(['countManyAsync', 'locateAsync', 'searchAsync', 'sharedSpansAsync'])(
    '%s rejects with the reason of an aborted signal',
    async (method) => {
      const reason = new Error('enough');
      await expect(
        index[method](method === 'countManyAsync' ? ['e'] : 'e', { signal: AbortSignal.abort(reason) }),
      ).rejects.toBe(reason);
    },
  );
});
