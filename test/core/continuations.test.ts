import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { filesOf } from '../../lib/fm-index';
import { continuations } from '../../lib/query/continuations';
import { FIXTURE_DOCUMENTS, FIXTURES } from '../support/fixture-corpus';
import { openInParts } from '../support/parts-of';
import { randomBytes, texts, VARIANTS, wordyText } from '../support/texts';

const SPACE = '[ \\t-\\r]';
const WORD = '[^ \\t-\\r]+';

function naiveContinuations(documents, prefix, { words = 1, bytes = undefined, limit = 20 }) {
  const start = prefix.length === 0 ? `(?<=^|${SPACE})` : `${SPACE}*`;
  const shape = new RegExp(bytes ? `.{${bytes}}` : `${start}${WORD}(?:${SPACE}+${WORD}){${words - 1}}`, 'sy');
  const wanted = Buffer.from(prefix).toString('latin1');
  const counts = new Map();
  for (const text of documents.map((document) => document.toString('latin1'))) {
    for (let at = 0; at < text.length; at++) {
      shape.lastIndex = at + wanted.length;
      const found = text.startsWith(wanted, at) && shape.exec(text)?.[0];
      if (found) counts.set(found, (counts.get(found) ?? 0) + 1);
    }
  }
  return [...counts]
    .sort(([a, aCount], [b, bCount]) => bCount - aCount || (a < b ? -1 : 1))
    .slice(0, limit)
    .map(([text, count]) => ({ text: Buffer.from(text, 'latin1').toString(), count }));
}

const spaced = (maxLength) =>
  fc
    .array(fc.constantFrom(97, 97, 98, 32, 32, 8, 9, 10, 11, 12, 13, 14, 0, 0xa0), { maxLength, size: 'max' })
    .map((bytes) => Buffer.from(bytes));

const queries = fc.tuple(
  fc.oneof(fc.constant(Buffer.alloc(0)), spaced(2)),
  fc.oneof(
    fc.record({ words: fc.integer({ min: 1, max: 4 }) }),
    fc.record({ bytes: fc.integer({ min: 1, max: 20 }) }),
  ),
  fc.constantFrom(0, 1, 3, 20, Number.POSITIVE_INFINITY),
);

test.each(VARIANTS)('continuations equal naive counts in %s, in one file or several', async (variant) => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(spaced(300), spaced(4), texts(100)), { maxLength: 6 }),
      fc.array(queries, { minLength: 8, maxLength: 8 }),
      fc.integer({ min: 1, max: 3 }),
      async (documents, asked, parts) => {
        using index = await openInParts(documents, parts, { variant, countOnly: true });
        for (const [prefix, length, limit] of asked) {
          const options = { ...length, limit };
          expect(await index.continuations(prefix, options)).toEqual(
            naiveContinuations(documents, prefix, options),
          );
        }
      },
    ),
    { numRuns: 25 },
  );
});

test.each(Object.keys(FIXTURES))('continuations read the format 1 file %s', async (name) => {
  using index = await FmIndex.open(join(__dirname, '../fixtures/format-1', `${name}.fmi`));
  const documents = FIXTURE_DOCUMENTS.map(({ text }) => text);
  for (const prefix of ['', '9', 'bottles ']) {
    for (const options of [{}, { words: 3 }, { bytes: 7 }])
      expect(await index.continuations(prefix, options)).toEqual(
        naiveContinuations(documents, prefix, options),
      );
  }
});

test.each([
  ['words', wordyText(200_000), { words: 2, limit: 100 }],
  ['strings that are all as common', randomBytes(60_000, 4), { bytes: 24 }],
])('%s are exact when the walk has little memory', async (_, text, options) => {
  using index = await FmIndex.build(text, { countOnly: true });
  const expected = naiveContinuations([text], '', options);
  expect(await index.continuations('', options)).toEqual(expected);
  expect(await continuations(filesOf(index), '', options, { mostBytes: 2 ** 19 })).toEqual(expected);
});

test('a word is whole, and white space is kept as it is', async () => {
  using index = await FmIndex.build([
    'of the king, of them',
    'of the king',
    'of the\nkingdom',
    'of the king ',
  ]);
  expect(await index.continuations('of the')).toEqual([
    { text: ' king', count: 2 },
    { text: '\nkingdom', count: 1 },
    { text: ' king,', count: 1 },
    { text: 'm', count: 1 },
  ]);
});

test('an overlong word is refused only if it may be in the answer', async () => {
  using index = await FmIndex.build(`is b is b is ${randomBytes(70_000, 26)}`, { countOnly: true });
  expect(await index.continuations('is ', { limit: 1 })).toEqual([{ text: 'b', count: 2 }]);
  await expect(index.continuations('is ')).rejects.toMatchObject({ code: 'ERR_TOO_LARGE' });
});

test.each([
  [{ mostWork: 1000 }, 'too much work'],
  [{ mostBytes: 10_000 }, 'too much memory'],
])('continuations stay within %j', async (bounds, message) => {
  using index = await FmIndex.build(wordyText(20_000));
  await expect(continuations(filesOf(index), '', { limit: 1000 }, bounds)).rejects.toMatchObject({
    code: 'ERR_TOO_LARGE',
    message: expect.stringContaining(message),
  });
});

test('continuations refuse wrong arguments, and stop when aborted', async () => {
  using index = await FmIndex.build('a b c');
  await expect(index.continuations('a', { words: 1, bytes: 1 })).rejects.toThrow('not both');
  await expect(index.continuations(1 as never)).rejects.toThrow('prefix must be');
  for (const options of [{ words: 0 }, { bytes: 0 }, { bytes: 2 ** 16 + 1 }, { limit: -1 }])
    await expect(index.continuations('a', options)).rejects.toThrow(RangeError);
  const controller = new AbortController();
  const running = index.continuations('', { signal: controller.signal });
  controller.abort(new Error('enough'));
  await expect(running).rejects.toThrow('enough');
});
