import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { filesOf } from '../../lib/fm-index';
import { groupsToSearch } from '../../lib/format/names';
import { partsOf, seal, sectionsOf } from '../support/anatomy';
import { scratchFolder } from '../support/scratch';
import { seededRandom } from '../support/texts';

const NAMES = ['', 'a', 'ab', 'a"', 'a\\', 'a\\"', '"', 'a\n', 'a",1]', 'é', '\ud800', '\ufffd', 'null', '1'];

const idsOf = (documents, name) => documents.flatMap((document, id) => (document.name === name ? [id] : []));
const partsNamed = (file, wanted) => partsOf(file).filter(({ name }) => name === wanted);
const numbered = (from, to) =>
  Array.from({ length: to - from }, (_, i) => ({ text: '', name: `n${from + i}` }));

test('documents and documentsNamed agree with a list, over appends and several files', async () => {
  const folder = scratchFolder();
  const document = fc.record({
    text: fc.string({ maxLength: 5 }),
    name: fc.constantFrom(undefined, ...NAMES),
    // The long one fills a group of labels.
    metadata: fc.constantFrom(undefined, null, ['a'], 'x'.repeat(20_000)),
  });
  const batches = fc.array(fc.array(document, { maxLength: 12 }), { minLength: 1, maxLength: 2 });
  const property = fc.asyncProperty(
    fc.array(batches, { minLength: 1, maxLength: 2 }),
    fc.boolean(),
    async (files, countOnly) => {
      const paths = files.map((_, i) => join(folder, `${i}.fmi`));
      for (const [i, [first, second]] of files.entries()) {
        (await FmIndex.build(first, { path: paths[i], countOnly })).close();
        if (second) (await FmIndex.append(paths[i], second)).close();
      }
      using index = await FmIndex.open(paths);
      const all = files.flat(2);
      expect([...index.documents()]).toEqual(
        all.map(({ text, name, metadata }, id) => ({ document: id, name, length: text.length, metadata })),
      );
      for (const name of NAMES) expect(index.documentsNamed(name)).toEqual(idsOf(all, name));
    },
  );
  await fc.assert(property, { numRuns: 40 });
});

test('among several runs of names, a look-up reads few groups of labels', async () => {
  const path = join(scratchFolder(), 'a.fmi');
  (await FmIndex.build(numbered(0, 280_000), { path })).close();
  using index = await FmIndex.append(path, [...numbered(280_000, 290_000), ...numbered(7, 8)]);
  const [file] = filesOf(index).files;
  let groups = 0;
  for (let id = 8; id < 290_000; id += 997) {
    expect(index.documentsNamed(`n${id}`)).toEqual([id]);
    expect(index.documentsNamed(`m${id}`)).toEqual([]);
    groups += groupsToSearch(file, `m${id}`).length;
  }
  expect(groups).toBeLessThan(30);
  expect(index.documentsNamed('n7')).toEqual([7, 290_000]);
  const bytes = index.toBytes();
  expect(bytes.readUInt32LE(sectionsOf(bytes).find(({ type }) => type === 10).listing + 4)).toBe(0);
  const sizeOf = (...names) =>
    names.flatMap((name) => partsNamed(bytes, name)).reduce((sum, { start, end }) => sum + end - start, 0);
  expect(sizeOf('names')).toBeLessThan(3 * 290_000);
  expect(index.stats.sizes.documents).toBe(sizeOf('starts', 'labels', 'label index', 'names'));
  expect(index.stats.sizes.samples).toBe(sizeOf('samples', 'anchors', 'lines'));
});

test('format 1 is scanned, and an append gives it the section', async () => {
  const path = join(scratchFolder(), 'a.fmi');
  copyFileSync(join(__dirname, '../fixtures/format-1/fixed-block.fmi'), path);
  using old = await FmIndex.fromBytes(readFileSync(path));
  using grown = await FmIndex.append(path, numbered(0, 10));
  const documents = [...old.documents()];
  const named = documents.filter(({ name }) => name !== undefined).slice(0, 50);
  expect(named).not.toEqual([]);
  expect(partsNamed(grown.toBytes(), 'names')).not.toEqual([]);
  for (const { name } of named) {
    expect(old.documentsNamed(name)).toEqual(idsOf(documents, name));
    expect(grown.documentsNamed(name)).toEqual(idsOf(documents, name));
  }
});

test('a crafted section gives documents of that name, or ERR_CORRUPT', async () => {
  const path = join(scratchFolder(), 'a.fmi');
  const documents = numbered(0, 40).map((document) => ({ ...document, metadata: 'x'.repeat(5000) }));
  using whole = await FmIndex.build(documents);
  const parts = partsOf(whole.toBytes());
  const [{ start, end }] = partsNamed(whole.toBytes(), 'names');
  const random = seededRandom(1);
  const codes = new Set();
  for (let place = start; place < end; place++) {
    const file = seal(whole.toBytes().fill(random(256), place, place + 1), parts);
    writeFileSync(path, file);
    try {
      using index = FmIndex.fromBytes(file);
      for (let id = 0; id < 40; id += 7) expect([[], [id]]).toContainEqual(index.documentsNamed(`n${id}`));
      if (place < start + 16) (await FmIndex.append(path, 'more')).close();
    } catch (error) {
      codes.add(error.code ?? error);
    }
  }
  expect([...codes]).toEqual(['ERR_CORRUPT']);
});

test('a name must be a string, and the index open', async () => {
  const index = await FmIndex.build(numbered(0, 2));
  expect(() => index.documentsNamed(1)).toThrow('name must be a string, but got 1');
  const documents = index.documents();
  documents.next();
  index.close();
  for (const call of [() => documents.next(), () => index.documents(), () => index.documentsNamed('n0')])
    expect(call).toThrow(expect.objectContaining({ code: 'ERR_CLOSED' }));
});
