// Queries that are wrong, too large or too broad get an error that says so, and never a partial answer.
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { PLANS, TUNING } from '../../lib/match/options';
import { regExpOf } from '../../lib/match/regex-syntax';
import { randomBytes } from '../support/texts';

const coded = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });
const named = (name, message) => expect.objectContaining({ name, message: expect.stringMatching(message) });
const tooLarge = (message) => coded('ERR_TOO_LARGE', message);

test.each([
  ['a', { mismatches: 1, edits: 1 }, named('TypeError', /mismatches or edits/)],
  ['a', { strand: '+' }, named('TypeError', /only with dna/)],
  ['a', { ignoreCase: 1 }, named('TypeError', /ignoreCase/)],
  ['a', { mismatches: 4 }, named('RangeError', /from 0 to 3/)],
  ['a', { dna: true, strand: 'both' }, named('RangeError', /strand/)],
  ['AC GT', { dna: true }, named('RangeError', /' ' at byte 2/)],
  ['ACé', { dna: true, edits: 1 }, named('RangeError', /'é' at byte 2/)],
  [/a/, { edits: 1 }, named('TypeError', /edits .* not to a regular expression/)],
  [/a/, { dna: true }, named('TypeError', /dna .* not to a regular expression/)],
  [/(a)\1/, {}, coded('ERR_UNSUPPORTED', /backreference at character 4/)],
  [/a(?!b)/, {}, coded('ERR_UNSUPPORTED', /lookahead\) at character 2/)],
  [regExpOf('\\-\\-(?<=b)'), {}, coded('ERR_UNSUPPORTED', /lookbehind\) at character 5/)],
  [regExpOf('ab[z-a]'), {}, named('SyntaxError', /at character 7: range out of order/)],
  [regExpOf('a(b'), {}, named('SyntaxError', /at character 4: unterminated group/)],
  [/((a{999}){999}){999}/, {}, tooLarge(/automaton/)],
  [regExpOf('(?:){9999999999}[]{9999999999}'), {}, tooLarge(/automaton/)],
  [regExpOf('[]{9999999999}'), {}, tooLarge(/automaton/)],
  [regExpOf(`${'('.repeat(5000)}${')'.repeat(5000)}`), {}, tooLarge(/nested/)],
  [regExpOf('a'.repeat(70_000)), {}, tooLarge(/characters/)],
  [Buffer.alloc(100_000, 'a'), { edits: 3 }, tooLarge(/automaton/)],
])('bad query %# is refused by every call', async (query, matching, error) => {
  using index = await FmIndex.build('abc');
  expect(() => index.count(query, matching)).toThrow(error);
  expect(() => index.countMany([query], matching)).toThrow(error);
  expect(() => index.search(query, matching)).toThrow(error);
  await expect(index.countAsync(query, matching)).rejects.toEqual(error);
  await expect(index.locateMany([query], matching)).rejects.toEqual(error);
});

test('punctuation may be escaped, and typed flags come first', async () => {
  using index = await FmIndex.build('a-b\n"A"');
  expect(['a\\-b', '[\\"\\-]', '(?im)^.?a'].map((typed) => index.count(regExpOf(typed)))).toEqual([1, 3, 2]);
});

test('a count-only index counts any kind of query, and locates none', async () => {
  using index = await FmIndex.build('Banana', { countOnly: true });
  expect(index.count(/[bn]a/i)).toBe(3);
  expect(() => index.locate(/a/)).toThrow(coded('ERR_COUNT_ONLY', /count-only/));
  await expect(index.locateMany(['a'])).rejects.toEqual(coded('ERR_COUNT_ONLY', /count-only/));
});

describe('what is exponential or quadratic elsewhere', () => {
  const length = 200_000;

  test.each(PLANS)('is answered, starting with the plan %s', async (plan) => {
    using run = await FmIndex.build(Buffer.alloc(length, 'a'));
    const tuning = { [TUNING]: { plan, mostWork: 2 ** 22 } };
    expect(run.count(/(a+)+b/, tuning)).toBe(0);
    expect(run.count(/(a|aa)*$/, tuning)).toBe(length);
    const hits = run.locate(/(aa)+/, tuning);
    expect(hits.length).toBe(length - 1);
    expect(hits.every((hit) => hit.length === ((length - hit.offset) & ~1))).toBe(true);
  });

  test('is answered when its states do not fit in memory', async () => {
    const text = randomBytes(length, 2);
    using index = await FmIndex.build(text);
    const expected = text.subarray(22).reduce((sum, byte) => sum + (byte === 97), 0);
    expect(index.count(/[ab]{22}a/, { [TUNING]: { plan: 'scan' } })).toBe(expected);
  });
});

describe('under any limit on work', () => {
  const text = randomBytes(20_000, 3);

  test.each([
    [/\w+cccccab/, {}],
    [/a.*bbbbbbb.*c/, {}],
    ['abcabcabcabcabca', { mismatches: 3 }],
    ['abcabcabcabc', { edits: 2 }],
    [text.toString('latin1', 0, 20).toUpperCase(), { ignoreCase: true }],
  ])('%s %o is exact or too broad', async (query, matching) => {
    using index = await FmIndex.build(text);
    const expected = index.locate(query, matching);
    const outcomes = new Set();
    for (let mostWork = 12; mostWork < 2 ** 23; mostWork *= 3) {
      const hits = await index
        .locateAsync(query, { ...matching, [TUNING]: { mostWork } })
        .catch((error) => error);
      outcomes.add(Array.isArray(hits));
      if (Array.isArray(hits)) expect(JSON.stringify(hits) === JSON.stringify(expected)).toBe(true);
      else expect(hits).toEqual(tooLarge(/too broad/));
    }
    expect(outcomes.size).toBe(2);
  });
});

test('a pattern that is too broad is named among the others', async () => {
  using index = await FmIndex.build(randomBytes(20_000, 4).map((byte) => 'ACGT'.charCodeAt(byte - 97)));
  const reads = ['ACGTACGTAC', 'NNNNNNNNNN'];
  expect(() => index.countMany(reads, { dna: true, [TUNING]: { mostWork: 10_000 } })).toThrow(
    tooLarge(/'NNNNNNNNNN'/),
  );
});

test('too many hits are refused with their number, and a limit gets some', async () => {
  using index = await FmIndex.build(Buffer.alloc(1_100_000, 'a'), { sampleRate: 4 });
  expect(() => index.search(/a/)).toThrow(tooLarge(/1100000 hits/));
  expect(index.search(/a/, { limit: 2, skip: 1_099_999 })).toHaveLength(1);
  await expect(index.locateMany(Array(10).fill('a'))).rejects.toEqual(tooLarge(/too many hits/));
});

test('a signal stops a query that would not end', async () => {
  using index = await FmIndex.build(randomBytes(2_000_000, 4), { countOnly: true });
  const endless = { [TUNING]: { mostWork: 2 ** 50 }, signal: AbortSignal.timeout(50) };
  const query = /a.*b$/;
  for (const call of [index.countAsync(query, endless), index.countManyAsync([query, query], endless)].map(
    (each) => each.catch((error) => error),
  ))
    expect(await call).toMatchObject({ name: 'TimeoutError' });
});
