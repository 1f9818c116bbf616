import { createReadStream, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { isWindows } from '../support/platform';
import { scratchFolder } from '../support/scratch';
import { VARIANTS, wordyText } from '../support/texts';

const textsOf = (index) =>
  Array.from({ length: index.stats.documents }, (_, id) => index.extract(id).toString());

async function* slowly(...items) {
  yield* items;
}

describe('a corpus', () => {
  const pieces = () => [Buffer.from('ab'), Buffer.from('cd')];

  test.each([
    ['a string', () => 'abcd', ['abcd']],
    ['an empty string', () => '', ['']],
    ['a view of bytes', () => new Uint8Array([0, 97, 98, 0]).subarray(1, 3), ['ab']],
    ['an array', () => ['ab', Buffer.from('cd'), { text: '' }], ['ab', 'cd', '']],
    ['a set', () => new Set(['ab', 'cd']), ['ab', 'cd']],
    ['an async generator', () => slowly(...pieces()), ['ab', 'cd']],
    ['a stream in object mode', () => Readable.from([{ text: 'ab' }, 'cd']), ['ab', 'cd']],
    ['a byte stream', () => Readable.from(pieces(), { objectMode: false }), ['abcd']],
    ['a web stream', () => new Blob(pieces()).stream(), ['abcd']],
    [
      'a streamed document',
      () => ['x', { text: slowly(...pieces()) }, { text: slowly() }],
      ['x', 'abcd', ''],
    ],
  ])('may be %s', async (_, corpus, texts) => {
    using index = await FmIndex.build(corpus());
    expect(textsOf(index)).toEqual(texts);
  });

  test('may be a file stream of many reads', async () => {
    const path = join(scratchFolder(), 'text');
    writeFileSync(path, wordyText(1_300_000));
    using index = await FmIndex.build(createReadStream(path));
    expect(index.stats.documents).toBe(1);
    expect(index.extract(0).equals(readFileSync(path))).toBe(true);
  });

  test.each(['', 'x'])('that is a long string keeps its surrogate pairs whole (after %j)', async (lead) => {
    const text = `${lead}${'😀'.repeat(600_000)}\ud83d`;
    using index = await FmIndex.build(text);
    expect(index.extract(0).equals(Buffer.from(text))).toBe(true);
  });

  test('of many small documents keeps every start and label', async () => {
    const documentAt = (id) => ({
      text: id % 5 ? `#${id};` : '',
      name: id % 1000 < 700 ? `line\n${id}` : undefined,
      metadata: [undefined, null, { id, tags: ['é', '\ud800'] }, 0][id % 4],
    });
    using index = await FmIndex.build(Array.from({ length: 150_000 }, (_, id) => documentAt(id)));
    for (let id = 0; id < 150_000; id += id < 5000 ? 1 : 61) {
      const { text, name, metadata } = documentAt(id);
      expect(index.document(id)).toEqual({ name, length: text.length, metadata });
    }
    expect(index.locate('#131073;')).toEqual([{ document: 131_073, offset: 0 }]);
    expect(index.stats.sizes.documents).toBeLessThan(150_000 * 8);
  });
});

test.each(VARIANTS)('%s gives the same file for any thread count, in memory and on disk', async (variant) => {
  const folder = scratchFolder();
  const corpus = [{ text: wordyText(1_700_000), name: 'words' }, 'more'];
  using alone = await FmIndex.build(corpus, { variant, threads: 1 });
  using together = await FmIndex.build(corpus, { variant, threads: 8, path: join(folder, 'a.fmi') });
  expect(readFileSync(join(folder, 'a.fmi')).equals(alone.toBytes())).toBe(true);
  expect(readdirSync(folder)).toEqual(['a.fmi']);
  expect(together.stats).toEqual(alone.stats);

  const { sizes, indexBytes, textBytes, bitsPerByte } = alone.stats;
  expect(Math.min(...Object.values(sizes))).toBeGreaterThan(0);
  expect(Object.values(sizes).reduce((sum, size) => sum + size)).toBe(indexBytes);
  expect([indexBytes, textBytes]).toEqual([alone.toBytes().length, 1_700_004]);
  expect(bitsPerByte).toBe((8 * indexBytes) / textBytes);
  expect(indexBytes).toBeLessThan(textBytes);
});

test('the block size that the data chooses is nearly as small as the best fixed one', async () => {
  const text = wordyText(2_000_000);
  const sizeWith = async (blockSize) => {
    using index = await FmIndex.build(text, { blockSize, countOnly: true });
    return index.stats.indexBytes;
  };
  const fixed = await Promise.all([512, 4096, 8192, 32768].map(sizeWith));
  expect(await sizeWith(undefined)).toBeLessThan(1.02 * Math.min(...fixed));
  expect(Math.max(...fixed)).toBeGreaterThan(1.1 * Math.min(...fixed));
});

test('an index survives save, open, preload, toBytes and fromBytes', async () => {
  const path = join(scratchFolder(), 'saved.fmi');
  using built = await FmIndex.build([{ text: 'one fish', name: 'a' }, 'two fish']);
  await built.save(path);
  const bytes = built.toBytes();
  const copies = [
    await FmIndex.open(path),
    await FmIndex.open([path], { preload: true }),
    FmIndex.fromBytes(bytes),
  ];
  bytes.fill(0);
  if (!isWindows) await copies[0].save(path);
  for (const copy of copies) {
    await copy.verify();
    expect([copy.count('fish'), copy.document(0).name, textsOf(copy)]).toEqual([
      2,
      'a',
      ['one fish', 'two fish'],
    ]);
    expect(copy.stats).toEqual(built.stats);
    copy.close();
  }
});

test('a build that fails leaves none of its streams open', async () => {
  const [early, stalled, waiting] = [new PassThrough(), new PassThrough(), new PassThrough()];
  await expect(FmIndex.build(early, { memory: '1M' })).rejects.toMatchObject({ code: 'ERR_MEMORY' });
  const aborted = FmIndex.build([{ text: stalled }, { text: waiting }], { signal: AbortSignal.timeout(20) });
  await expect(aborted).rejects.toMatchObject({ name: 'TimeoutError' });
  expect([early, stalled, waiting].map((stream) => stream.destroyed)).toEqual([true, true, true]);
});

describe('progress', () => {
  test('goes through the phases, and each reaches its total', async () => {
    const events = [];
    using _ = await FmIndex.build(wordyText(3_000_000), { onProgress: (progress) => events.push(progress) });
    const lastOfEach = events.filter((event, i) => event.phase !== events[i + 1]?.phase);
    expect(lastOfEach.map(({ phase }) => phase)).toEqual(['read', 'sort', 'write']);
    for (const { bytes, totalBytes, secondsLeft } of lastOfEach) {
      expect([bytes, secondsLeft]).toEqual([totalBytes, 0]);
      expect(bytes).toBeGreaterThanOrEqual(3_000_000);
    }
  });

  test('that throws fails the build with its error', async () => {
    const failure = new Error('from the callback');
    const onProgress = ({ phase }) => {
      if (phase === 'sort') throw failure;
    };
    await expect(FmIndex.build('text', { onProgress })).rejects.toBe(failure);
  });
});
