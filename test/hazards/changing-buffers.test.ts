import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { runChild } from '../support/child';
import { naiveCount, naiveLocate, naiveSharedSpans } from '../support/oracle';
import { wordyText } from '../support/texts';

const TEXT = wordyText(50_000);
const PATTERN = TEXT.subarray(700, 704);

function resizable(Type, elements) {
  const size = elements.length * Type.BYTES_PER_ELEMENT;
  const array = new Type(new ArrayBuffer(size, { maxByteLength: 2 * size }));
  array.set(elements);
  return array;
}

const transfer = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });

describe.each([
  ['overwritten', (array) => array.fill(0)],
  ['shrunk', (array) => array.buffer.resize(0)],
  ['grown', (array) => array.buffer.resize(array.buffer.maxByteLength)],
  ['transferred', transfer],
])('a buffer that is %s', (how, change) => {
  test('during a query counts as it was at the call', async () => {
    using index = await FmIndex.build(TEXT);
    const many = 20_000;
    const pattern = resizable(Uint8Array, PATTERN);
    const bytes = resizable(Uint8Array, Buffer.alloc(4 * many, PATTERN));
    const offsets = resizable(
      Uint32Array,
      Array.from({ length: many + 1 }, (_, i) => 4 * i),
    );
    const list = Array(many).fill(pattern);
    const calls = Promise.all([
      index.countManyAsync({ bytes, offsets }),
      index.countManyAsync(list),
      index.locateAsync(pattern),
      index.searchAsync(pattern),
      index.sharedSpansAsync(pattern, { minLength: 2 }),
    ]);
    for (const array of [pattern, bytes, offsets]) change(array);
    list.length = 0;
    const [packed, listed, hits, snippets, spans] = await calls;
    const counts = new Float64Array(many).fill(naiveCount([TEXT], PATTERN));
    expect([packed, listed]).toEqual([counts, counts]);
    expect(hits).toEqual(naiveLocate([TEXT], PATTERN));
    expect(snippets.map(({ match }) => match)).toEqual(hits.map(() => PATTERN.toString()));
    expect(spans).toEqual(naiveSharedSpans([TEXT], PATTERN, 2));
  });

  test('after fromBytes does not matter', async () => {
    using built = await FmIndex.build(TEXT);
    const bytes = resizable(Uint8Array, built.toBytes());
    using index = FmIndex.fromBytes(bytes);
    change(bytes);
    expect(index.extract(0).equals(TEXT)).toBe(true);
  });

  if (how === 'overwritten') return;

  test('while a build reads it fails the build', async () => {
    const text = resizable(Uint8Array, new Uint8Array(5_000_000));
    const building = FmIndex.build(text);
    // By its second turn the build has begun on the text, and cannot have got to its end.
    await new Promise((resolve) => queueMicrotask(() => queueMicrotask(resolve)));
    change(text);
    await expect(building).rejects.toThrow('resized or transferred during the build');
  });
});

test('packed offsets are counted if they ascend within the bytes, and are a RangeError otherwise', async () => {
  using index = await FmIndex.build(TEXT);
  const bytes = TEXT.subarray(0, 20);
  const offset = fc.oneof({ arbitrary: fc.nat(21), weight: 9 }, fc.constantFrom(2 ** 31, 2 ** 32 - 1));
  const property = fc.asyncProperty(fc.array(offset, { minLength: 2, maxLength: 4 }), async (edges) => {
    const packed = { bytes, offsets: Uint32Array.from(edges) };
    if (edges.every((edge, i) => edge <= (edges[i + 1] ?? bytes.length))) {
      const counts = edges.slice(1).map((end, i) => naiveCount([TEXT], bytes.subarray(edges[i], end)));
      expect([...index.countMany(packed)]).toEqual(counts);
      expect([...(await index.countManyAsync(packed))]).toEqual(counts);
    } else {
      expect(() => index.countMany(packed)).toThrow(/^patterns\.offsets\[\d\] is/);
      await expect(index.countManyAsync(packed)).rejects.toThrow(RangeError);
    }
  });
  await fc.assert(property, { numRuns: 300 });
});

test('an element that changes between two reads does not shift the patterns after it', async () => {
  using index = await FmIndex.build('banana');
  let reads = 0;
  const patterns = Object.defineProperty(['', 'ana'], 0, { get: () => (reads++ === 0 ? 'b' : 'bxx') });
  expect([...index.countMany(patterns)]).toEqual([1, 2]);
});

test('shared memory that another thread scribbles on crashes nothing and poisons no later count', async () => {
  const body = `
    const text = 'abcd'.repeat(3000) + 'dcba'.repeat(1000);
    const index = await FmIndex.build(text);
    const bytes = new Uint8Array(new SharedArrayBuffer(4096));
    const offsets = new Uint32Array(new SharedArrayBuffer(4 * 512));
    const scribbler = new Worker(\`
      const { workerData: { bytes, offsets }, parentPort } = require('node:worker_threads');
      parentPort.postMessage('started');
      for (let round = 0; ; round++) {
        bytes.set(Buffer.alloc(bytes.length, round % 2 ? 'abcd' : 'dcba'));
        for (let i = 0; i < offsets.length; i++) offsets[i] = round % 64 === 0 ? ~i : 8 * i;
      }\`, { eval: true, workerData: { bytes, offsets } });
    await require('node:events').once(scribbler, 'message');
    const failures = new Set();
    for (let i = 0; i < 150; i++) {
      for (const call of [
        () => index.count(bytes),
        () => index.countMany({ bytes, offsets }),
        () => index.countManyAsync({ bytes, offsets }),
        () => index.sharedSpans(bytes),
        () => blockfm.bwt(bytes),
        () => blockfm.inverseBwt({ bytes, primaryIndex: 1 }),
        () => blockfm.entropy(bytes, 2),
        () => new blockfm.WaveletTree(bytes).access(9),
      ]) failures.add((await outcomeOf(call)).split(':')[0]);
    }
    await scribbler.terminate();
    failures.delete('done');
    failures.delete('RangeError');
    return [[...failures], index.count('abcdabcd'), index.count('dcbadcba')];`;
  expect(await runChild(body)).toEqual([[], 2999, 999]);
});
