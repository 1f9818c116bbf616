import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import * as blockfm from '../../lib';
import { scratchFolder } from '../support/scratch';

const { FmIndex, BitVector, WaveletTree, suffixArray, entropy } = blockfm;
const circular = [];
circular.push(circular);
let index: blockfm.FmIndex;

beforeAll(async () => {
  index = await FmIndex.build('banana');
});

test('the exports are the ones that we keep', () => {
  expect(Object.keys(blockfm).sort()).toEqual(
    'BitVector FmIndex FmIndexError WaveletTree buildParts bwt entropy inverseBwt readDocuments suffixArray'.split(
      ' ',
    ),
  );
});

test.each([
  [() => FmIndex.build(42), TypeError, /^corpus must be .* but got 42$/],
  [() => FmIndex.build(new Uint16Array(2)), TypeError, /^corpus must be .*Uint16Array/],
  [() => FmIndex.build(['a', null]), TypeError, /^document 1 must be .* but got null$/],
  [() => FmIndex.build([{ text: 1 }]), TypeError, /^the text of document 0/],
  [() => FmIndex.build([{ text: '', name: 1 }]), TypeError, /^the name of document 0/],
  [
    () => FmIndex.build([{ text: '', metadata: { at: Number.NaN } }]),
    TypeError,
    /metadata of document 0 .* NaN/,
  ],
  [() => FmIndex.build([{ text: '', metadata: new Map() }]), TypeError, /metadata of document 0 .*Map/],
  [() => FmIndex.build([{ text: '', metadata: circular }]), RangeError, /circular/],
  [
    () => FmIndex.build('a', { countonly: true }),
    TypeError,
    /^unknown option 'countonly'; the options are .*countOnly/,
  ],
  [() => FmIndex.build('a', 'out.fmi'), TypeError, /^options must be an object/],
  [() => FmIndex.build('a', { countOnly: 1 }), TypeError, /^countOnly must be true or false/],
  [() => FmIndex.build('a', { variant: 'fast' }), RangeError, /^variant must be one of fixed-block,/],
  [() => FmIndex.build('a', { blockSize: 1000 }), RangeError, /^blockSize must be a power of two/],
  [() => FmIndex.build('a', { blockSize: 64, variant: 'ssa' }), RangeError, /^blockSize is for/],
  [() => FmIndex.build('a', { sampleRate: 0 }), RangeError, /^sampleRate must be/],
  [() => FmIndex.build('a', { threads: '2' }), TypeError, /^threads must be a number/],
  [() => FmIndex.build('a', { memory: 'lots' }), RangeError, /^memory must be a size/],
  [() => FmIndex.build('a', { signal: true }), TypeError, /^signal must be an AbortSignal/],
  [() => FmIndex.build('a', { onProgress: 1 }), TypeError, /^onProgress must be a function/],
  [() => FmIndex.append('a.fmi', 'a', { sampleRate: 4 }), TypeError, /^unknown option 'sampleRate'/],
  [() => FmIndex.open(7), TypeError, /^path must be/],
  [() => FmIndex.open([]), RangeError, /at least one/],
  [() => FmIndex.fromBytes('a'), TypeError, /^bytes must be a Uint8Array/],
  [() => new FmIndex(), TypeError, /FmIndex\.build/],
  [() => index.nextBytes(/a/), TypeError, /^pattern must be .*RegExp/],
  [() => index.count('a', { ignorecase: true }), TypeError, /unknown option 'ignorecase'/],
  [() => index.countMany(['a'], { threads: 2 }), TypeError, /^unknown option 'threads'/],
  [() => index.countMany('abc'), TypeError, /^patterns must be an array/],
  [() => index.countMany(['a', 1]), TypeError, /^patterns\[1\] must be/],
  [() => index.countManyAsync(['a', undefined]), TypeError, /^patterns\[1\] must be/],
  [
    () => index.countMany({ bytes: Buffer.from('a'), offsets: [0, 1] }),
    TypeError,
    /^patterns.offsets must be a Uint32Array/,
  ],
  [() => index.locate('a', { limit: -1 }), RangeError, /^limit must be/],
  [() => index.locate('a', { context: 1 }), TypeError, /^unknown option 'context'/],
  [() => index.search('a', { context: 1.5 }), RangeError, /^context must be/],
  [() => index.sharedSpans('a', { minLength: 0 }), RangeError, /^minLength must be/],
  [() => index.extract(1), RangeError, /^document must be less than 1/],
  [() => index.extract(0, 7), RangeError, /^start must be an integer from 0 to 6/],
  [() => index.extract(0, 3, 2), RangeError, /^end must be an integer from 3 to 6/],
  [() => index.document('0'), TypeError, /^document must be a number/],
  [() => suffixArray([1]), TypeError, /^text must be/],
  [() => entropy('a', -1), RangeError, /^k must be/],
  [() => new BitVector([0, 2]), RangeError, /^bits\[1\] must be/],
  [() => new WaveletTree('a', { shape: 'round' }), RangeError, /^shape must be one of/],
])('%s is refused by name', async (misuse, errorClass, message) => {
  const error = await (async () => misuse())().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(errorClass);
  expect(error.message).toMatch(message);
});

test.each([
  ['an empty file', () => '', 'ERR_NOT_AN_INDEX', /is not a blockfm index$/],
  ['a foreign file', () => 'plain text '.repeat(100), 'ERR_NOT_AN_INDEX', /is not a blockfm index$/],
  ['a cut file', () => index.toBytes().subarray(0, -1), 'ERR_CORRUPT', /is cut off/],
  ['a newer file', () => index.toBytes().fill(3, 8, 9), 'ERR_VERSION', /format version 3/],
])('%s gets its code', async (_, contents, code, message) => {
  const path = join(scratchFolder(), 'bad.fmi');
  writeFileSync(path, contents());
  const error = await FmIndex.open(path).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(blockfm.FmIndexError);
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
  expect(error.message).toContain(path);
});

test('errors of the file system pass through', async () => {
  const missing = join(scratchFolder(), 'missing.fmi');
  await expect(FmIndex.open(missing)).rejects.toMatchObject({ code: 'ENOENT' });
  await expect(FmIndex.append(missing, 'a')).rejects.toMatchObject({ code: 'ENOENT' });
  await expect(FmIndex.build('a', { path: join(missing, 'a.fmi') })).rejects.toMatchObject({
    code: 'ENOENT',
  });
});
