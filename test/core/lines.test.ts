import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { nativeText } from '../../lib/addon/text-binding';
import { filesOf } from '../../lib/fm-index';
import { partsOf, seal, sectionsOf } from '../support/anatomy';
import { scratchFolder } from '../support/scratch';
import { seededRandom } from '../support/texts';

const PARCEL = 2 ** 20;

/** One byte in `every` is a newline, at random. */
function lines(length, every, seed = 1) {
  const random = seededRandom(seed);
  return Buffer.alloc(length).map(() => (random(every) === 0 ? 10 : 97));
}

const lineParts = (file) => partsOf(file).filter(({ name }) => name === 'lines');
const lineParcels = (file) => lineParts(file).map(({ start, end }) => file.toString('hex', start, end));

/** Gives the longest stretch. */
function expectCounts(index, documents) {
  const text = Buffer.concat(documents.flatMap((document) => [document, Buffer.of(0)]));
  const before = new Uint32Array(text.length + 1);
  for (let i = 0; i < text.length; i++) before[i + 1] = before[i] + Number(text[i] === 10);
  const decoder = nativeText.createDecoder(filesOf(index).files[0].index);
  let longest = 0;
  for (let position = (text.length - 1) % 61; position < text.length; position += 61) {
    const [begin, end, newlines, within] = nativeText.lineStretch(decoder, position);
    const holds = begin <= position && (position < end || end === text.length - 1) && end < text.length;
    if (!holds || newlines !== before[begin] || within !== before[end] - before[begin])
      expect.fail(`at ${position}: ${[begin, end, newlines, within]}`);
    longest = Math.max(longest, end - begin);
  }
  nativeText.release(decoder);
  return longest;
}

test.each([
  ['ordinary lines', () => [lines(PARCEL, 40)], 64],
  ['nothing but newlines', () => [Buffer.alloc(PARCEL - 1, 10)], 256],
  ['no newline', () => [Buffer.alloc(40_000, 97)], 64],
  ['a burst of them', () => [Buffer.alloc(500_000, 97), lines(30_000, 1), Buffer.alloc(500_000, 97)], 64],
  ['tiny documents', () => Array.from({ length: 100_000 }, () => Buffer.of(10)), 1024],
  ['the shortest text', () => [lines(28_160, 2)], 2048],
])('%s: right counts, in 0.05 bits a byte', async (_, make, longest) => {
  const documents = make();
  using index = await FmIndex.build(documents);
  expect(expectCounts(index, documents)).toBe(longest);
  const file = index.toBytes();
  const bytes = lineParts(file).reduce((sum, { start, end }) => sum + end - start + 16, 16);
  expect(8 * bytes).toBeLessThanOrEqual(0.05 * index.stats.textBytes);
  const { listing } = sectionsOf(file).find(({ type }) => type === 9);
  expect(file.readUInt32LE(listing + 4)).toBe(0);
});

test('short texts and count-only indexes have none', async () => {
  using short = await FmIndex.build(lines(28_159, 2));
  using countOnly = await FmIndex.build(lines(50_000, 9), { countOnly: true });
  expect([lineParts(short.toBytes()), lineParts(countOnly.toBytes())]).toEqual([[], []]);
});

test('the file does not depend on how the text comes', async () => {
  const texts = Array.from({ length: 5000 }, (_, i) => lines(i % 1000 === 7 ? 300_000 : 150, 30, i));
  const named = (convert) => texts.map((text, i) => ({ text: convert(text), name: `${i}`.repeat(9) }));
  async function* halves(text) {
    yield text.subarray(0, 77);
    yield text.subarray(77);
  }
  using direct = await FmIndex.build(named((text) => text));
  expectCounts(direct, texts);
  for (const convert of [String, halves]) {
    using other = await FmIndex.build(named(convert), { threads: 1 });
    expect(other.toBytes().equals(direct.toBytes())).toBe(true);
  }
});

test.each([32, 5, 2 ** 20])('appends give the parcels of a direct build, at rate %i', async (sampleRate) => {
  const path = join(scratchFolder(), 'a.fmi');
  const documents = [100, 50_000, PARCEL - 50_102, 0, 70_000].map((length, i) => lines(length, 9 * i + 2));
  (await FmIndex.build([], { path, sampleRate })).close();
  for (const document of documents) (await FmIndex.append(path, document)).close();
  using direct = await FmIndex.build(documents, { sampleRate });
  expectCounts(direct, documents);
  expect(lineParcels(readFileSync(path))).toEqual(lineParcels(direct.toBytes()));
});

test('an append to format 1 counts the old text too', async () => {
  const path = join(scratchFolder(), 'a.fmi');
  copyFileSync(join(__dirname, '../fixtures/format-1/fixed-block.fmi'), path);
  using index = await FmIndex.append(path, lines(60_000, 20));
  const documents = Array.from({ length: index.stats.documents }, (_, id) => index.extract(id));
  expect(expectCounts(index, documents)).toBeLessThanOrEqual(256);
});

test('damage is found by the reader and by an append', async () => {
  const path = join(scratchFolder(), 'a.fmi');
  const documents = [lines(60_000, 20)];
  using whole = await FmIndex.build(documents);
  const parts = partsOf(whole.toBytes());
  const [{ start, end }] = lineParts(whole.toBytes());
  const damages = {
    'fails its checksum': (file) => file.fill(1, end - 1, end),
    'is inconsistent': (file) => seal(file.fill(0, start + 16, end), parts),
  };
  for (const [fault, damage] of Object.entries(damages)) {
    writeFileSync(path, damage(whole.toBytes()));
    using index = await FmIndex.open(path);
    expect(() => expectCounts(index, documents)).toThrow(`the lines section, parcel 0, ${fault}`);
    await expect(FmIndex.append(path, 'more')).rejects.toThrow(`the lines section, parcel 0, ${fault}`);
  }
});
