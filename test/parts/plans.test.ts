import { appendFileSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { buildParts, FmIndex, readDocuments } from '../../lib';
import { buildPart } from '../../lib/parts/build-part';
import { expectSameIndex, recordsOf } from '../support/parts';
import { folderOf, scratchFolder } from '../support/scratch';

/** Plans, builds in this process, and holds the result against a direct build. */
async function buildAndCompare(input, folder, partSize, read = {}) {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  const plan = await buildParts(input, { folder, partSize, planOnly: true, onWarning, ...read });
  for (const part of plan.pending) await buildPart(folder, part, { threads: 1 });
  const path = join(scratchFolder(), 'direct.fmi');
  (await FmIndex.build(readDocuments(input, read), { path })).close();
  await expectSameIndex(folder, path);
  return { ...plan, warnings };
}

const sixFiles = () => folderOf(Object.fromEntries([...'bdfhjl'].map((name) => [name, name.repeat(50)])));

test('JSONL is split at records, whatever its line ends', async () => {
  const line = fc.tuple(fc.string({ unit: 'grapheme' }), fc.constantFrom('\n', '\r\n', '\n\n', '\r\r\n'));
  const cases = [
    fc.array(line, { minLength: 1 }),
    fc.boolean(),
    fc.boolean(),
    fc.integer({ min: 1, max: 6 }),
  ] as const;
  await fc.assert(
    fc.asyncProperty(...cases, async (lines, isMarked, isEnded, parts) => {
      const body = lines.map(([text, end]) => JSON.stringify({ text }) + end).join('');
      const content = (isMarked ? '\ufeff' : '') + (isEnded ? body : body.trimEnd());
      await buildAndCompare(
        folderOf({ 'a.jsonl': content }),
        scratchFolder(),
        Math.ceil(content.length / parts),
      );
    }),
    { numRuns: 20 },
  );
});

test('large JSONL and Parquet are split, and any other file is one part, with a warning', async () => {
  const data = Array.from({ length: 900 }, (_, i) => `record ${i}`);
  const files = {
    'a.jsonl': recordsOf(200),
    'a.parquet': Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'text', data }], rowGroupSize: 100 })),
    'a.jsonl.gz': gzipSync(recordsOf(900)),
    'wide.jsonl': Buffer.from(`\ufeff${recordsOf(90)}`, 'utf16le'),
  };
  for (const [name, content] of Object.entries(files)) {
    const { parts, warnings } = await buildAndCompare(folderOf({ [name]: content }), scratchFolder(), 2000);
    const isSplit = name === 'a.jsonl' || name === 'a.parquet';
    expect(parts > 1, name).toBe(isSplit);
    expect(warnings).toEqual(isSplit ? [] : [expect.stringContaining(`${name}: larger than the part size`)]);
  }
});

test('options must fit the input as a whole, and need not fit each part', async () => {
  const input = folderOf({ 'README.md': 'words '.repeat(30), 'a.jsonl': recordsOf(9) });
  await buildAndCompare(input, scratchFolder(), 200, { format: 'jsonl' });
  await expect(buildParts(input, { folder: scratchFolder(), field: 'body' })).rejects.toThrow('no field');
});

test('only what has changed, is damaged or is missing is built again', async () => {
  const [input, folder] = [sixFiles(), scratchFolder()];
  const pending = async () => (await buildAndCompare(input, folder, 100)).pending;
  expect(await pending()).toEqual([0, 1, 2]);
  expect(await pending()).toEqual([]);
  appendFileSync(join(input, 'b'), 'more');
  expect(await pending()).toEqual([0]);
  writeFileSync(join(input, 'a'), 'a'.repeat(90));
  expect(await pending()).toEqual([0]);
  for (const name of 'fh') rmSync(join(input, name));
  expect(await pending()).toEqual([]);
  expect(readdirSync(folder).filter((name) => name.endsWith('.fmi'))).toHaveLength(3);

  const bytes = readFileSync(join(folder, 'part-00002.fmi'));
  bytes[300] ^= 1;
  writeFileSync(join(folder, 'part-00002.fmi'), bytes);
  rmSync(join(folder, 'part-00000.fmi'));
  expect(await pending()).toEqual([1, 2]);
  expect(
    (await buildParts(input, { folder, partSize: 100, planOnly: true, sampleRate: 4 })).pending,
  ).toHaveLength(4);
});

test('a folder does not open with a part that is missing or another, or with a bad manifest', async () => {
  const folder = scratchFolder();
  await buildAndCompare(sixFiles(), folder, 100);
  const fails = (code, text) =>
    expect(FmIndex.open(folder)).rejects.toMatchObject({ code, message: expect.stringContaining(text) });
  copyFileSync(join(folder, 'part-00000.fmi'), join(folder, 'part-00002.fmi'));
  await fails('ERR_CORRUPT', 'part-00002.fmi (part 2) is not the file');
  rmSync(join(folder, 'part-00001.fmi'));
  await fails('ERR_CORRUPT', 'part-00001.fmi (part 1) is missing');
  writeFileSync(join(folder, 'blockfm-manifest.json'), '{"version":2}');
  await fails('ERR_VERSION', 'upgrade');
  writeFileSync(join(folder, 'blockfm-manifest.json'), '{"vers');
  await fails('ERR_CORRUPT', 'blockfm-manifest.json is damaged');
});

test('a task may run twice at once, and refuses an input that has changed', async () => {
  const [input, folder] = [sixFiles(), scratchFolder()];
  await buildParts(input, { folder, partSize: 100, planOnly: true });
  await Promise.all([buildPart(folder, 0, {}), buildPart(folder, 0, {})]);
  appendFileSync(join(input, 'f'), '!');
  await expect(buildPart(folder, 1, {})).rejects.toThrow('has changed since');
  expect((await buildAndCompare(input, folder, 100)).pending).toEqual([1, 2]);
});

test('other indexes, and the parts of an input that has gone, are left alone', async () => {
  await expect(buildParts(sixFiles(), { folder: folderOf({ 'mine.fmi': '' }) })).rejects.toThrow(
    'did not make',
  );
  const folder = scratchFolder();
  await buildAndCompare(sixFiles(), folder, 100);
  await expect(buildParts(scratchFolder(), { folder })).rejects.toThrow('left as they are');
});

test('a short batch that is shared by files counts as one thread does', async () => {
  const folder = scratchFolder();
  await buildAndCompare(folderOf({ 'a.jsonl': recordsOf(300) }), folder, 3000);
  using index = await FmIndex.open(folder);
  for (const queries of [Array.from({ length: 900 }, (_, i) => `${i}`), [/d \d+/]])
    expect(await index.countManyAsync(queries, { threads: 2 })).toEqual(index.countMany(queries));
});
