// The system refuses memory in the middle of a call. That must be an error with a code, never an abort.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { canCapMemory, runChild } from '../support/child';
import { scratchFolder } from '../support/scratch';

const MIB = 2 ** 20;

// Otherwise glibc reserves address space for each thread ahead, and allocates from it whatever the cap.
const env = { MALLOC_ARENA_MAX: '1' };

const isRefusal = expect.stringMatching(/^ERR_MEMORY: .*(refused|cannot map)/);

describe.runIf(canCapMemory)('under a cap on address space', () => {
  test.each([
    ['the text', 56, 'FmIndex.build(text, { path })'],
    ['the suffix array', 160, 'FmIndex.build(text, { path })'],
    ['the ranks', 160, 'FmIndex.append(path, text)'],
    ['the text, in memory', 40, 'FmIndex.build(text)'],
  ])('a build with no room for %s', async (_, room, call) => {
    const folder = scratchFolder();
    const path = join(folder, 'a.fmi');
    using old = await FmIndex.build('old', { path });
    const body = `
      const { path } = data;
      const text = Buffer.alloc(${40 * MIB}, 'banana');
      await FmIndex.build('threads start here');
      capMemory(${room * MIB});
      return [await outcomeOf(() => ${call}), (await FmIndex.build('banana')).count('ana')];`;
    expect(await runChild(body, { data: { path }, env })).toEqual([isRefusal, 2]);
    expect(readdirSync(folder)).toEqual(['a.fmi']);
    expect(readFileSync(path)).toEqual(old.toBytes());
  });

  test('calls whose input or result has no room', async () => {
    const body = `
      const index = await FmIndex.build(Buffer.alloc(${MIB}, 'a'));
      const bytes = Buffer.alloc(${200 * MIB});
      const string = bytes.toString('latin1', 0, ${100 * MIB});
      const offsets = new Uint32Array(bytes.buffer);
      const calls = {
        count: () => index.count(string),
        countMany: () => index.countMany({ bytes, offsets }),
        countManyAsync: () => index.countManyAsync([bytes]),
        locate: () => index.locate(bytes),
        sharedSpansAsync: () => index.sharedSpansAsync(bytes),
        searchInAddon: () => index.search('a', { limit: 300, context: ${MIB} }),
        // There is room for the addon's copy of the snippets, but not for the one that JavaScript gets.
        searchInNode: () => index.search('a', { limit: 36, context: ${MIB} }),
        fromBytes: () => FmIndex.fromBytes(bytes),
        suffixArray: () => blockfm.suffixArray(bytes),
        bwt: () => blockfm.bwt(string),
        inverseBwt: () => blockfm.inverseBwt({ bytes, primaryIndex: 1 }),
        entropy: () => blockfm.entropy(bytes, 2),
        BitVector: () => new blockfm.BitVector(bytes),
        WaveletTree: () => new blockfm.WaveletTree(bytes.subarray(0, ${40 * MIB})),
      };
      gc();
      await sleep(100);
      capMemory(${60 * MIB});
      const outcomes = {};
      for (const [name, call] of Object.entries(calls)) outcomes[name] = await outcomeOf(call);
      return { ...outcomes, afterward: index.count('aa') };`;
    const flags = ['--expose-gc', '--max-old-space-size=4096'];
    const { afterward, ...outcomes } = await runChild(body, { env, flags });
    for (const [name, outcome] of Object.entries(outcomes)) expect(outcome, name).toEqual(isRefusal);
    expect(afterward).toBe(MIB - 1);
  });
});

test('an answer too large for the JavaScript heap is ERR_TOO_LARGE', async () => {
  const body = `
    const index = await FmIndex.build(Buffer.alloc(3_000_000, 'a'), { sampleRate: 1 });
    const one = await FmIndex.build('a');
    const name = 'n'.repeat(1_000_000);
    const named = await FmIndex.build(Array(60).fill({ text: 'a', name }));
    const calls = [
      () => index.locate('a'),
      () => index.locateAsync('a', { limit: 2_000_000 }),
      () => index.search('a', { limit: 900_000 }),
      () => one.sharedSpans(Buffer.alloc(2_000_000, 'a'), { minLength: 1 }),
      () => named.search('a'),
      () => named.search('a', { limit: 3 }),
      () => one.search('a', { context: 2 ** 28 }),
      () => index.locate('a', { limit: 100_000 }),
    ];
    const codes = [];
    for (const call of calls) {
      // V8 counts garbage as used, so what the last call left would shrink the room by chance.
      gc();
      codes.push((await outcomeOf(call)).split(':')[0]);
    }
    return codes;`;
  expect(await runChild(body, { flags: ['--expose-gc', '--max-old-space-size=48'] })).toEqual([
    ...Array(5).fill('ERR_TOO_LARGE'),
    ...Array(3).fill('done'),
  ]);
});
