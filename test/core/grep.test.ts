import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { PLANS, TUNING } from '../../lib/match/options';
import { naiveLines } from '../support/line-oracle';
import { anyQuery, linedText } from '../support/match-cases';
import { naiveMatches } from '../support/match-oracle';
import { openInParts } from '../support/parts-of';
import { seededRandom, VARIANTS, wordyText } from '../support/texts';

const RUNS = Number(process.env.BLOCKFM_TEST_RUNS ?? 40);

async function all(lines) {
  const list = [];
  for await (const line of lines) list.push(line);
  return list;
}

const exactly = (pattern) => (line) => {
  const hits = [];
  for (let offset = line.indexOf(pattern); offset >= 0; offset = line.indexOf(pattern, offset + 1))
    hits.push({ offset, length: pattern.length });
  return hits;
};

test('lines equal naive ones, for every kind of query and plan', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(linedText, { maxLength: 4 }),
      fc.array(fc.tuple(anyQuery, fc.nat(2)), { minLength: 4, maxLength: 4 }),
      fc.record({ variant: fc.constantFrom(...VARIANTS), sampleRate: fc.constantFrom(1, 32) }),
      fc.integer({ min: 1, max: 3 }),
      async (documents, queries, options, parts) => {
        using index = await openInParts(documents, parts, options);
        for (const [[query, matching], context] of queries) {
          const expected = naiveLines(documents, (line) => naiveMatches([line], query, matching), context);
          for (const plan of PLANS)
            expect(await all(index.grep(query, { ...matching, context, [TUNING]: { plan } })), plan).toEqual(
              expected,
            );
        }
      },
    ),
    { numRuns: RUNS },
  ));

describe('in text of many batches', () => {
  const random = seededRandom(3);
  const prose = (length, wordsInLine) =>
    Buffer.from(wordyText(length).map((byte) => (byte === 32 && random(wordsInLine) === 0 ? 10 : byte)));
  const documents = [
    prose(400_000, 6),
    Buffer.alloc(0),
    prose(200_000, 9000),
    Buffer.alloc(70_000, '\n'),
    prose(50_000, 2),
  ];
  const [, common, ...others] = wordyText(5000).toString().split(' ');
  const rare = others.find((word) => word.length > 6);

  // The last is too short to have newline counts, and so is numbered by decoding.
  test.each([
    ['with newline counts', documents, {}],
    ['with sparse samples', documents, { sampleRate: 512 }],
    ['without newline counts', [prose(9000, 5), prose(15_000, 400)], {}],
  ])('%s', async (_, texts, options) => {
    using index = await FmIndex.build(texts, options);
    for (const [pattern, context] of [
      [rare, 0],
      [rare, 30],
      [common, 1],
      ['q', 0],
    ]) {
      const expected = JSON.stringify(naiveLines(texts, exactly(pattern), context));
      expect(expected.length).toBeGreaterThan(2);
      for (const plan of ['cheapest', 'walk', 'scan']) {
        const lines = await all(index.grep(pattern, { context, [TUNING]: { plan } }));
        expect(JSON.stringify(lines) === expected, `${pattern} by ${plan}`).toBe(true);
      }
    }
  });

  test('lines of megabytes come whole and once, though they fill batches', async () => {
    const line = Buffer.alloc(3_000_000, `${'a'.repeat(999)}b`);
    using index = await FmIndex.build([Buffer.concat([line, Buffer.from('\nb\r\n'), line]), line, line, 'b']);
    const lines = await all(index.grep('b'));
    expect(lines.map((each) => [each.document, each.line, each.text.length, each.matches.length])).toEqual([
      [0, 1, 3_000_000, 3000],
      [0, 2, 2, 1],
      [0, 3, 3_000_000, 3000],
      [1, 1, 3_000_000, 3000],
      [2, 1, 3_000_000, 3000],
      [3, 1, 1, 1],
    ]);
  });

  test('it stops at a signal or a limit, and outlives close', async () => {
    const index = await FmIndex.build(documents);
    const stopper = new AbortController();
    const stopped = index.grep(/./, { signal: stopper.signal });
    await stopped.next();
    stopper.abort(new Error('enough'));
    await expect(all(stopped)).rejects.toThrow('enough');
    await expect(all(index.grep(/./, { [TUNING]: { mostWork: 100_000 } }))).rejects.toMatchObject({
      code: 'ERR_TOO_LARGE',
    });
    const [started, unstarted] = [index.grep('q'), index.grep('q')];
    await started.next();
    index.close();
    expect((await all(started)).length).toBe(naiveLines(documents, exactly('q'), 0).length - 1);
    await expect(all(unstarted)).rejects.toMatchObject({ code: 'ERR_CLOSED' });
  });
});

test('misuse is refused at the call', async () => {
  using index = await FmIndex.build('a');
  using counter = await FmIndex.build('a', { countOnly: true });
  expect(() => index.grep('a', { context: -1 })).toThrow(RangeError);
  expect(() => index.grep(7)).toThrow(TypeError);
  expect(() => counter.grep('a')).toThrow(/count-only/);
});
