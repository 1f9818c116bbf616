// Each refusal is tried in a process with a small heap, and a cap on its processor time and its memory.
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { canCapMemory, runChild } from '../support/child';
import { naiveSharedSpans } from '../support/oracle';
import { seededRandom, wordyText } from '../support/texts';

/** `setUp` may reserve memory that it never touches, before the cap is set. */
function underCaps(setUp, calls) {
  const body = `
    const index = await FmIndex.build('banana');
    ${setUp}
    ${canCapMemory ? 'capMemory(2 ** 28);' : ''}
    const outcomes = [];
    for (const call of [${calls.map((call) => `() => ${call}`)}]) outcomes.push(await outcomeOf(call));
    return outcomes;`;
  const through = process.platform === 'win32' ? [] : ['sh', '-c', 'ulimit -t 20 && exec "$@"', 'sh'];
  return runChild(body, { flags: ['--max-old-space-size=128'], through, env: { MALLOC_ARENA_MAX: '1' } });
}

const all = (count, pattern) => Array(count).fill(expect.stringMatching(pattern));

test('a pattern may have 2^28 bytes and no more', async () => {
  const setUp = `const bytes = Buffer.alloc(2 ** 28 + 1), string = 'a'.repeat(2 ** 28 + 1);`;
  const methods = ['count', 'locate', 'locateAsync', 'search', 'nextBytes', 'sharedSpans'];
  const calls = [
    ...methods.flatMap((method) => [`index.${method}(bytes)`, `index.${method}(string)`]),
    `index.countMany(['a', string])`,
    `index.countManyAsync(['a', bytes])`,
    'index.countMany({ bytes, offsets: Uint32Array.of(0, bytes.length) })',
  ];
  expect(await underCaps(setUp, [...calls, 'index.count(bytes.subarray(1))'])).toEqual([
    ...all(calls.length, /^RangeError: .* must be at most 268435456 bytes long/),
    'done',
  ]);
});

test('a batch may have no more than 2^28 patterns', async () => {
  const setUp = 'const packed = { bytes: Buffer.alloc(0), offsets: new Uint32Array(2 ** 28 + 2) };';
  const calls = ['countMany', 'countManyAsync'].flatMap((method) => [
    `index.${method}(packed)`,
    `index.${method}(Array(2 ** 28 + 1))`,
  ]);
  expect(await underCaps(setUp, calls)).toEqual(
    all(4, /^RangeError: patterns must number at most 268435456/),
  );
});

test('metadata may nest 256 deep and no more', async () => {
  const setUp = `
    const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);
    const circular = {};
    circular.a = circular.b = circular;
    const build = (metadata) => FmIndex.build([{ text: 'a', metadata }]);`;
  const calls = ['build(nested(257))', 'build(circular)', 'build(nested(256)).then((it) => it.document(0))'];
  expect(await underCaps(setUp, calls)).toEqual([
    ...all(2, /^RangeError: the metadata of document 0 is circular, or nested more than 256 deep/),
    'done',
  ]);
});

test('a name and metadata may take 16 MiB and no more, however few parts they are made of', async () => {
  const setUp = `
    const doubled = (times, part) => (times === 0 ? part : doubled(times - 1, [part, part]));
    const build = (label) => FmIndex.build([{ text: 'a', ...label }]);`;
  const calls = [
    `build({ name: 'n'.repeat(2 ** 24 - 3) })`,
    `build({ name: '\\u20ac'.repeat(2 ** 23) })`,
    `build({ name: 'n'.repeat(2 ** 28) })`,
    'build({ metadata: doubled(100, null) })',
    `build({ metadata: Array(1000).fill({ ['k'.repeat(2 ** 20)]: 1 }) })`,
    `build({ name: 'n'.repeat(2 ** 24 - 4) }).then((it) => it.document(0))`,
  ];
  expect(await underCaps(setUp, calls)).toEqual([
    ...all(5, /^RangeError: the name and metadata of document 0 take more than 16777216 bytes/),
    'done',
  ]);
});

test('the toolkit refuses a text too long to sort', async () => {
  const calls = [
    'suffixArray(bytes)',
    'bwt(bytes)',
    'entropy(bytes, 1)',
    'inverseBwt({ bytes, primaryIndex: 1 })',
  ];
  const outcomes = await underCaps(
    'const bytes = Buffer.alloc(2 ** 31 - 2047);',
    calls.map((call) => `blockfm.${call}`),
  );
  expect(outcomes).toEqual(all(4, /^RangeError: .* must be at most 2147481600 bytes long/));
});

test('a build that cannot fit is refused before it reads', async () => {
  const calls = [`FmIndex.build(bytes, { variant: 'ssa' })`, `FmIndex.build(bytes, { memory: '100M' })`];
  expect(await underCaps('const bytes = Buffer.alloc(2 ** 31);', calls)).toEqual([
    expect.stringMatching(/^ERR_UNSUPPORTED: .* possible up to 2 GiB/),
    expect.stringMatching(/^ERR_MEMORY: this build needs at least/),
  ]);
});

test('hits beyond the limits of locate and search are refused, and can be paged', async () => {
  using index = await FmIndex.build(Buffer.alloc(10_000_001, 'a'));
  expect(() => index.locate('a')).toThrow('has 10000001 hits, too many for one call; pass a limit');
  await expect(index.searchAsync('a', { skip: 9_000_000 })).rejects.toMatchObject({ code: 'ERR_TOO_LARGE' });
  expect(index.locate('a', { skip: 9_999_999 })).toHaveLength(2);
  expect(() => index.search('a', { limit: 200, context: 2 ** 28 })).toThrow(
    /more than 1 GiB|too many for one/,
  );
});

test('sharedSpans is not slowed by long matches that all fall just short of minLength', async () => {
  const setUp = `const run = await FmIndex.build('a'.repeat(9999));`;
  const call = `run.sharedSpans('a'.repeat(1_000_000), { minLength: 10_000 })`;
  expect(await underCaps(setUp, [call])).toEqual(['done']);
});

test('sharedSpans is right for matches on both sides of a long minLength', async () => {
  const random = seededRandom(4);
  const documents = [wordyText(600), Buffer.alloc(150, 'a'), Buffer.alloc(190, 'ab')];
  using index = await FmIndex.build(documents);
  for (let round = 0; round < 60; round++) {
    const pieces = Array.from({ length: 8 }, () => {
      const source = documents[random(3)];
      return source.subarray(random(source.length)).subarray(0, random(300));
    });
    const [text, minLength] = [Buffer.concat(pieces), 60 + random(160)];
    expect(index.sharedSpans(text, { minLength })).toEqual(naiveSharedSpans(documents, text, minLength));
  }
});
