import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { TUNING } from '../../lib/match/options';
import { anyQuery, linedText } from '../support/match-cases';
import { naiveMatches } from '../support/match-oracle';
import { naiveLocate } from '../support/oracle';
import { openInParts } from '../support/parts-of';
import { randomBytes, seededRandom, VARIANTS } from '../support/texts';

const RUNS = Number(process.env.BLOCKFM_TEST_RUNS ?? 60);

function naiveDocuments(documents, { all = [], any = [], none = [], within }, startsOf) {
  return documents.flatMap((text, document) => {
    const [required, optional, banned] = [all, any, none].map((group) =>
      group.map((query) => startsOf(text, query)),
    );
    const hasWindow = (start) =>
      required.every((starts) => starts.some((at) => at >= start && at < start + within));
    const isFound =
      required.every((starts) => starts.length > 0) &&
      (any.length === 0 || optional.flat().length > 0) &&
      banned.flat().length === 0 &&
      (within === undefined || required.flat().some(hasWindow));
    return isFound
      ? [{ document, name: undefined, count: required.flat().length + optional.flat().length }]
      : [];
  });
}

const exactStarts = (text, pattern) => naiveLocate([text], Buffer.from(pattern)).map(({ offset }) => offset);

const questionsOf = (query) =>
  fc
    .record({
      all: fc.array(query, { maxLength: 3 }),
      any: fc.array(query, { maxLength: 2 }),
      none: fc.array(query, { maxLength: 1 }),
      within: fc.option(fc.integer({ min: 1, max: 40 }), { nil: undefined, freq: 2 }),
    })
    .filter(({ all, any, none, within }) => all.length > 0 || (any.length + none.length > 0 && !within));

test('documents equal naive ones, whether hits are located or documents decoded', () => {
  const random = seededRandom(5);
  const documents = Array.from({ length: 60 }, (_, i) =>
    randomBytes(random(i % 5 ? 60 : 900), 3 + (i % 2), i),
  );
  const pattern = fc.stringMatching(/^[a-d]{1,6}$/);
  return fc.assert(
    fc.asyncProperty(
      fc.array(questionsOf(pattern), { minLength: 10, maxLength: 10 }),
      fc.record({ variant: fc.constantFrom(...VARIANTS), sampleRate: fc.constantFrom(1, 32) }),
      fc.integer({ min: 1, max: 3 }),
      async (questions, options, parts) => {
        using index = await openInParts(documents, parts, options);
        for (const question of questions) {
          const expected = naiveDocuments(documents, question, exactStarts);
          expect(await index.findDocuments(question)).toEqual({
            total: expected.length,
            documents: expected,
          });
          expect(await index.findDocuments(question, { skip: 2, limit: 3 })).toEqual({
            total: expected.length,
            documents: expected.slice(2, 5),
          });
        }
      },
    ),
    { numRuns: RUNS / 2 },
  );
});

test('every kind of query', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(linedText, { maxLength: 5 }),
      anyQuery,
      fc.boolean(),
      async (documents, [query, matching], isPadded) => {
        // A long document makes locating the cheaper way.
        const texts = documents.map((text) => text.subarray(0, 14));
        using index = await FmIndex.build(isPadded ? [...texts, Buffer.alloc(20_000, 0xfe)] : texts);
        const startsOf = (text, each) => naiveMatches([text], each, matching).map(({ offset }) => offset);
        const { documents: found } = await index.findDocuments(query, matching);
        expect(found.filter(({ document }) => document < texts.length)).toEqual(
          naiveDocuments(texts, { all: [query] }, startsOf),
        );
      },
    ),
    { numRuns: RUNS },
  ));

test('hits and windows that cross the pieces of a long document', async () => {
  const text = Buffer.alloc(600_000, 'ab');
  const edge = text.length - 2 ** 18;
  text.write('xy', edge - 1);
  text.write('z', edge + 3);
  using index = await FmIndex.build([{ text, name: 'long' }, 'xy']);
  const all = ['xy', 'z', 'ab'];
  const count = all.reduce((sum, pattern) => sum + exactStarts(text, pattern).length, 0);
  expect(await index.findDocuments({ all, within: 6 })).toEqual({
    total: 1,
    documents: [{ document: 0, name: 'long', count }],
  });
  expect((await index.findDocuments({ all, within: 5 })).total).toBe(0);
  await expect(index.findDocuments({ all }, { [TUNING]: { mostWork: 100_000 } })).rejects.toMatchObject({
    code: 'ERR_TOO_LARGE',
  });
});

test.each([
  [{}, /at least one query/],
  [['a'], /query must be/],
  [{ all: 'a' }, /all must be an array/],
  [{ al: ['a'] }, /unknown option 'al'/],
  [{ any: ['a'], within: 5 }, /within applies/],
  [{ all: ['a'], within: 0 }, /within must be/],
  [{ all: [1] }, /a query must be/],
])('%o is refused', async (question, message) => {
  using index = await FmIndex.build('a');
  await expect(index.findDocuments(question)).rejects.toThrow(message);
});
