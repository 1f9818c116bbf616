// Files whose checksums hold and whose contents are wrong. They may answer wrongly, but every call must
// end, and fail only with a code for damage. BLOCKFM_FUZZ_SECONDS makes the generated run that long.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FmIndex, FmIndexError } from '../../lib';
import { PLANS, TUNING } from '../../lib/match/options';
import { fieldOffset, partsOf, seal } from '../support/anatomy';
import { scratchFolder } from '../support/scratch';
import { FIXED_VARIANTS, randomBytes, VARIANTS, wordyText } from '../support/texts';

const SECONDS = Number(process.env.BLOCKFM_FUZZ_SECONDS ?? 0);
const TIMEOUT_MS = 1000 * SECONDS + 600_000;
const CODES = ['ERR_CORRUPT', 'ERR_NOT_AN_INDEX', 'ERR_VERSION', 'ERR_COUNT_ONLY', 'ERR_UNSUPPORTED'];

const TEXT = wordyText(5000);
const CORPUS = [{ text: TEXT, name: 'first', metadata: [1] }, '', { text: 'banana\0', name: 'last' }];
/** Large enough to have the optional sections. */
const LONGER = [1, 2].map((i) => ({
  text: 'a line\n'.repeat(3000),
  name: `${i}`,
  metadata: 'x'.repeat(40_000),
}));
const FORMAT_1 = readFileSync(join(__dirname, '../fixtures/format-1/small-blocks.fmi'));

/** The three generated runs share the time. */
const runs = (numRuns) =>
  SECONDS > 0
    ? { numRuns: Number.MAX_SAFE_INTEGER, interruptAfterTimeLimit: (1000 * SECONDS) / 3 }
    : { numRuns };

async function bytesOf(corpus, options) {
  using index = await FmIndex.build(corpus, options);
  return index.toBytes();
}

async function tolerate(work) {
  try {
    return await work();
  } catch (error) {
    // Only a query with a limit on its work gives this, and a made-up tree may branch without end.
    const isTooBroad = error.code === 'ERR_TOO_LARGE' && error.message.includes('too broad');
    if (!(error instanceof FmIndexError && (CODES.includes(error.code) || isTooBroad))) throw error;
  }
}

async function askEverything(index) {
  const { sizes, indexBytes, documents } = index.stats;
  expect(Object.values(sizes).every((size) => size >= 0 && size <= indexBytes)).toBe(true);
  const queries = [
    () => index.count(TEXT.subarray(10, 30)),
    () => index.countManyAsync(['a', 'banana', TEXT.subarray(0, 50)]),
    () => index.nextBytes(' '),
    () => index.findDocuments({ all: ['ban', 'a'], within: 9 }, { [TUNING]: { mostWork: 2 ** 15 } }),
    async () => {
      for await (const _ of index.grep('ana', { context: 1, [TUNING]: { mostWork: 2 ** 15 } }));
    },
    () => index.locateMany(['BANANA', TEXT.subarray(0, 30)], { ignoreCase: true, limit: 5 }),
    () => index.locate(TEXT.subarray(0, 30), { mismatches: 2, limit: 5 }),
    ...PLANS.map(
      (plan) => () => index.search(/\ba\w{0,9}e\b/, { limit: 5, [TUNING]: { plan, mostWork: 2 ** 15 } }),
    ),
    () => index.locate('e', { limit: 20 }),
    () => index.searchAsync('a', { limit: 5, skip: 3 }),
    () => index.sharedSpans(TEXT.subarray(0, 200), { minLength: 4 }),
    () =>
      index.overlap(
        [0, 50, 100].map((start) => TEXT.subarray(start, start + 60)),
        { minLength: 4 },
      ),
    () => index.continuations('', { bytes: 4 }),
    () => index.documentsNamed('2'),
    () => index.verify(),
  ];
  for (let id = 0; id < Math.min(documents, 3); id++) {
    queries.push(() => index.extract(id, 0, Math.min(300, index.document(id).length)));
  }
  for (const query of queries) await tolerate(query);
}

const changes = fc.array(
  fc.record({
    part: fc.nat(),
    // What describes a part lies at its start, and the directory's entries at its end.
    place: fc.oneof(fc.nat(), fc.nat(200), fc.integer({ min: -130, max: -1 })),
    kind: fc.constantFrom('flip', 'add', 'subtract', 'fill', 'clear', 'small'),
    amount: fc.nat(63),
  }),
  { minLength: 1, maxLength: 3 },
);

function craft(original, edits) {
  const file = Buffer.from(original);
  const parts = partsOf(original);
  for (const { part, place, kind, amount } of edits) {
    const { start, end } = parts[part % parts.length];
    const at = place < 0 ? Math.max(start, end + place) : start + (place % (end - start));
    const word = at - ((at - start) % 8);
    if (kind === 'flip') file[at] ^= 1 << (amount % 8);
    else if (kind === 'add') file[word]++;
    else if (kind === 'subtract') file[word]--;
    else if (kind === 'small') file.writeBigUInt64LE(BigInt(amount), word);
    else file.fill(kind === 'fill' ? 255 : 0, at, Math.min(end, at + 1 + (amount % 8)));
  }
  return seal(file, parts);
}

test('sealing an unchanged file changes nothing', async () => {
  const file = await bytesOf(CORPUS);
  expect(craft(file, [])).toEqual(file);
});

test('every query on generated changes', { timeout: TIMEOUT_MS }, async () => {
  const originals = [await bytesOf([]), await bytesOf(CORPUS, { blockSize: 64, sampleRate: 3 })];
  for (const variant of VARIANTS) originals.push(await bytesOf(CORPUS, { variant }));
  originals.push(FORMAT_1, await bytesOf(LONGER));
  let opened = 0;
  const property = fc.asyncProperty(fc.nat(originals.length - 1), changes, async (which, edits) => {
    using index = await tolerate(() => FmIndex.fromBytes(craft(originals[which], edits)));
    if (!index) return;
    opened++;
    await askEverything(index);
  });
  await fc.assert(property, runs(2000));
  expect(opened).toBeGreaterThan(100);
});

test('append to and merge of generated changes', { timeout: TIMEOUT_MS }, async () => {
  const folder = scratchFolder();
  const path = join(folder, 'a.fmi');
  const originals = [
    await bytesOf([]),
    await bytesOf(CORPUS, { countOnly: true }),
    FORMAT_1,
    await bytesOf(LONGER),
  ];
  for (const variant of FIXED_VARIANTS) {
    originals.push(await bytesOf(CORPUS, { variant }));
    originals.push(await bytesOf(CORPUS, { variant, blockSize: 64, sampleRate: 3 }));
  }
  const added = [{ text: TEXT.subarray(100, 400), name: 'new' }, 'ban#'];
  const outcomes = new Set();
  const property = fc.asyncProperty(fc.nat(originals.length - 1), changes, async (which, edits) => {
    const file = craft(originals[which], edits);
    writeFileSync(path, file);
    if (edits.length === 1) (await tolerate(() => FmIndex.merge([path])))?.close();
    using index = await tolerate(() => FmIndex.append(path, added));
    outcomes.add(index ? 'appended' : 'refused');
    if (index) await askEverything(index);
    else expect(readFileSync(path).equals(file)).toBe(true);
    expect(readdirSync(folder)).toEqual(['a.fmi']);
  });
  await fc.assert(property, runs(300));
  expect(outcomes.size).toBe(2);
});

test('a label index that names a document past the last is refused', async () => {
  const path = join(scratchFolder(), 'a.fmi');
  const file = await bytesOf(CORPUS);
  const parts = partsOf(file);
  const { start } = parts.find(({ name }) => name === 'label index');
  writeFileSync(path, seal(file.fill(255, start, start + 8), parts));
  using index = await FmIndex.open(path);
  expect(() => index.document(0)).toThrow(expect.objectContaining({ code: 'ERR_CORRUPT' }));
  await expect(FmIndex.append(path, 'more')).rejects.toMatchObject({ code: 'ERR_CORRUPT' });
});

/** An index whose one group of labels inflates to `content`. */
async function labelForger(room) {
  const original = await bytesOf([{ text: 'a', name: randomBytes(room, 256).toString('base64') }, 'b', 'c']);
  const parts = partsOf(original);
  const { start, end } = parts.find(({ name }) => name === 'labels');
  return (content) => {
    const file = Buffer.from(original);
    const deflated = deflateRawSync(content);
    expect(deflated.length + 4).toBeLessThan(end - start);
    deflated.copy(file, file.writeUInt32LE(deflated.length, start));
    return FmIndex.fromBytes(seal(file, parts));
  };
}

test('generated labels give a name that is a string, or ERR_CORRUPT', { timeout: TIMEOUT_MS }, async () => {
  const forge = await labelForger(8000);
  const line = fc.oneof(
    fc.json({ maxDepth: 2 }),
    fc.array(fc.jsonValue({ maxDepth: 1 }), { maxLength: 3 }).map((fields) => JSON.stringify(fields)),
    fc.string({ unit: 'binary' }),
  );
  const property = fc.asyncProperty(fc.array(line, { maxLength: 4 }), async (lines) => {
    using index = forge(lines.join('\n'));
    for (const id of [0, 1, 2]) {
      expect(['string', 'undefined']).toContain(typeof (await tolerate(() => index.document(id).name)));
    }
  });
  await fc.assert(property, runs(300));
});

test('labels that inflate without end, or nest without end, are refused', async () => {
  const forge = await labelForger(50_000);
  using huge = forge(Buffer.alloc(40_000_000, 32));
  expect(() => huge.document(0)).toThrow('the labels section, parcel 0, is inconsistent');
  using deep = forge(`["name",${'['.repeat(100_000)}${']'.repeat(100_000)}]`);
  expect(() => deep.document(0)).toThrow('the labels section, parcel 0, is inconsistent');
});

test('each number of the header, set to each extreme', async () => {
  const original = await bytesOf(CORPUS);
  const parts = partsOf(original);
  for (let offset = fieldOffset('fileBytes'); offset < parts[0].end; offset += 8) {
    for (const power of [0n, 1n, 16n, 30n, 31n, 32n, 40n, 53n, 63n, 64n]) {
      const file = Buffer.from(original);
      file.writeBigUInt64LE(2n ** power - 1n, offset);
      using index = await tolerate(() => FmIndex.fromBytes(seal(file, parts)));
      if (index) await askEverything(index);
    }
  }
});

test('parcels that overlap are refused, so that a small file cannot stand for endless work', async () => {
  const file = await bytesOf(CORPUS);
  const parts = partsOf(file);
  const tree = parts.find(({ name }) => name === 'quad tree');
  const labels = parts.find(({ name }) => name === 'labels');
  file.copy(file, labels.entry, tree.entry, tree.entry + 16);
  expect(() => FmIndex.fromBytes(seal(file, parts))).toThrow('its header and directory are inconsistent');
});
