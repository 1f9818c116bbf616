import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { FmIndex } from '../../lib';
import { MemoryBudget } from '../../lib/build/budget';
import { expectSameAnswers } from '../support/agreement';
import { partsOf } from '../support/anatomy';
import { scratchFolder } from '../support/scratch';
import { FIXED_VARIANTS, texts, VARIANTS, wordyText } from '../support/texts';

afterEach(() => vi.restoreAllMocks());

const documentLists = fc.array(
  fc.record({
    text: texts(150),
    name: fc.constantFrom(undefined, 'a', 'b', 'c\n', ''),
    metadata: fc.constantFrom(undefined, null, { 2: 1, a: [1.5] }),
  }),
  { maxLength: 5 },
);
const shapes = fc.record({
  variant: fc.constantFrom(...VARIANTS),
  sampleRate: fc.constantFrom(1, 3, 32, 2 ** 30),
});

async function write(path, corpus, options = {}) {
  (await FmIndex.build(corpus, { ...options, path })).close();
  return path;
}

async function expectDirectBuild(index, documents, options = {}) {
  using direct = await FmIndex.build(documents, options);
  expect(index.toBytes().equals(direct.toBytes())).toBe(true);
}

test('a merge is a direct build of the documents that are kept', async () => {
  const folder = scratchFolder();
  const inputs = fc.array(fc.tuple(documentLists, shapes), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(inputs, shapes, fc.nat(2 ** 15), async (given, shape, mask) => {
    const paths = [];
    for (const [i, input] of given.entries()) paths.push(await write(join(folder, `${i}.fmi`), ...input));
    const all = given.flatMap(([documents]) => documents);
    const asked = [];
    const drop = (document) => ((mask >> (asked.push(document) - 1)) & 1) === 1;
    using index = await FmIndex.merge(paths, { ...shape, path: paths[0], drop });
    expect(asked).toEqual(
      all.map(({ text, name, metadata }, document) => ({ document, name, length: text.length, metadata })),
    );
    const kept = all.filter((_, id) => ((mask >> id) & 1) === 0);
    expectSameAnswers(
      index,
      kept.map(({ text }) => text),
    );
    await expectDirectBuild(index, kept, shape);
  });
  await fc.assert(property, { numRuns: 60 });
});

test.each([{ variant: 'fixed-block-rrr' }, { sampleRate: 2 ** 20 }])(
  'documents across pieces and chunks, from %o',
  async (shape) => {
    const folder = scratchFolder();
    const words = Buffer.from(
      wordyText(2 ** 20 + 5000)
        .toString()
        .replaceAll('a ', '\n'),
    );
    const small = Array.from({ length: 20_000 }, (_, i) => ({ text: `${i}\n`, name: `small ${i}` }));
    // The first boundary is the first byte of the second piece.
    const documents = [Buffer.alloc(2 ** 20, words), ...small, words];
    const input = await write(join(folder, 'in.fmi'), documents, shape);
    vi.spyOn(MemoryBudget.prototype, 'chunkCapacity').mockReturnValue(900_000);
    const drop = ({ document }) => document % 2 === 1 && document < 20_000;
    using index = await FmIndex.merge([input], { path: join(folder, 'out.fmi'), drop });
    vi.restoreAllMocks();
    await expectDirectBuild(
      index,
      documents.filter((_, document) => !drop({ document })),
      shape,
    );
  },
);

test('the settings on which the inputs agree are kept', async () => {
  const folder = scratchFolder();
  const shape = { variant: 'fixed-block-rrr', blockSize: 128, sampleRate: 7 };
  const first = await write(join(folder, 'a.fmi'), 'one', shape);
  const second = await write(join(folder, 'b.fmi'), 'two', { sampleRate: 7 });
  for (const [paths, options, corpus, expected] of [
    [[first, first], {}, ['one', 'one'], shape],
    [[first, second], {}, ['one', 'two'], { sampleRate: 7 }],
    [first, { variant: 'ssa', countOnly: true }, ['one'], { variant: 'ssa', countOnly: true }],
  ]) {
    using index = await FmIndex.merge(paths, options);
    await expectDirectBuild(index, corpus, expected);
  }
});

test('every format 1 file with samples becomes format 2', async () => {
  const folder = join(__dirname, '../fixtures/format-1');
  for (const name of readdirSync(folder).filter((each) => each.endsWith('.fmi'))) {
    using old = await FmIndex.open(join(folder, name));
    if (old.stats.countOnly) continue;
    const { variant, sampleRate } = old.stats;
    const options = { variant, sampleRate, blockSize: FIXED_VARIANTS.includes(variant) ? 256 : undefined };
    using index = await FmIndex.merge([join(folder, name)], options);
    const documents = Array.from(old.documents(), (each) => ({ ...each, text: old.extract(each.document) }));
    await expectDirectBuild(index, documents, options);
  }
});

test('a merge that fails leaves the output as it was', async () => {
  const folder = scratchFolder();
  const path = await write(join(folder, 'a.fmi'), [{ text: wordyText(50_000), name: 'a' }]);
  const before = readFileSync(path);
  const counts = await write(join(folder, 'b.fmi'), 'b', { countOnly: true });
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error('enough'));
  for (const [paths, options, message] of [
    [[path, counts], {}, /cannot merge .*b\.fmi: it is count-only/],
    [[path, join(folder, 'none.fmi')], {}, 'ENOENT'],
    [[], {}, 'at least one'],
    [[path], { drop: 'a' }, 'drop must be a function'],
    [[path], { drop: async () => false }, 'the result of drop must be true or false'],
    [[path], { drop: () => JSON.parse('') }, 'JSON'],
    [[path], { replace: true }, 'unknown option'],
    [[path], { memory: '1M' }, 'needs at least'],
    [[path], { signal: controller.signal, onProgress }, 'enough'],
  ]) {
    await expect(FmIndex.merge(paths, { ...options, path })).rejects.toThrow(message);
  }
  await expect(FmIndex.append(counts, 'c', { replace: true })).rejects.toMatchObject({
    code: 'ERR_COUNT_ONLY',
  });
  await expect(FmIndex.append(path, 'c', { replace: 1 })).rejects.toThrow('replace must be true or false');
  expect(readFileSync(path).equals(before)).toBe(true);
  expect(readdirSync(folder).sort()).toEqual(['a.fmi', 'b.fmi']);
});

test('a merge refuses damage in what it reads, and mends the rest', async () => {
  const path = join(scratchFolder(), 'a.fmi');
  const documents = [1, 2].map((i) => ({ text: wordyText(20_000, i), name: `${i}`.repeat(40_000) }));
  using whole = await FmIndex.build(documents);
  const mended = [];
  for (const { name, end } of partsOf(whole.toBytes())) {
    const file = whole.toBytes();
    file[end - 1] ^= 1;
    writeFileSync(path, file);
    using index = await FmIndex.merge([path]).catch(
      (error) => expect(error.code).toBe('ERR_CORRUPT') && undefined,
    );
    if (!index) continue;
    expect(index.toBytes().equals(whole.toBytes())).toBe(true);
    mended.push(name);
  }
  expect(mended).toEqual(['samples', 'lines', 'names']);
});

test('replace drops the older documents of the added names', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'a.fmi');
  const variants = fc.constantFrom(...FIXED_VARIANTS);
  const property = fc.asyncProperty(documentLists, documentLists, variants, async (old, added, variant) => {
    await write(path, old, { variant, sampleRate: 5 });
    using index = await FmIndex.append(path, added.values(), { replace: true });
    const stays = ({ name }) => name === undefined || !added.some((other) => other.name === name);
    const kept = [...old.filter(stays), ...added];
    expectSameAnswers(
      index,
      kept.map(({ text }) => text),
    );
    expect(Array.from(index.documents(), ({ name, metadata }) => [name, metadata])).toEqual(
      kept.map(({ name, metadata }) => [name, metadata]),
    );
    expect(index.stats).toMatchObject({ variant, sampleRate: 5 });
    expect(readdirSync(folder)).toEqual(['a.fmi']);
  });
  await fc.assert(property, { numRuns: 40 });
});

test('replace finds names in every batch of them', async () => {
  const named = (text, letters) =>
    Array.from(letters, (letter) => ({ text, name: letter.repeat(9_000_000) }));
  const path = await write(join(scratchFolder(), 'a.fmi'), [...named('old', 'ac'), 'stays']);
  using index = await FmIndex.append(path, named('new', 'abc'), { replace: true });
  expect([...index.countMany(['old', 'stays', 'new'])]).toEqual([0, 1, 3]);
});
