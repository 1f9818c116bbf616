import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readAll, scratchFile } from '../support/input';
import { CHECKSUMS, SAMPLE_TEXT, SAMPLE_ZSTD, SKIPPABLE_FRAME, storedFrame } from '../support/zstd-samples';

const textOf = async (name, ...parts) => (await readAll(scratchFile(name, Buffer.concat(parts)))).texts;

test('gzip and zstd are known by their content, with any number of members', async () => {
  expect(await textOf('a', gzipSync('one '), gzipSync(''), gzipSync('two'), Buffer.alloc(700))).toEqual([
    'one two',
  ]);
  expect(await textOf('a', SKIPPABLE_FRAME, SAMPLE_ZSTD, SKIPPABLE_FRAME, SAMPLE_ZSTD)).toEqual([
    SAMPLE_TEXT.repeat(2),
  ]);
  expect(await textOf('a', gzipSync(SAMPLE_ZSTD))).toEqual([SAMPLE_TEXT]);
  expect(await textOf('a.gz', Buffer.from('already unpacked'))).toEqual(['already unpacked']);
});

test('the format is that of the extension under the compression', async () => {
  const line = Buffer.from('{"text":"x"}');
  expect(await textOf('a.JSONL.GZ', gzipSync(line))).toEqual(['x']);
  expect(await textOf('a.ndjson.zst', storedFrame([line]))).toEqual(['x']);
});

test('format bytes unpacks nothing', async () => {
  const { documents } = await readAll(scratchFile('a.zst', SAMPLE_ZSTD), { format: 'bytes' });
  expect(documents[0].text).toEqual(SAMPLE_ZSTD);
});

test.each([
  ['a.gz', gzipSync('the first member'), gzipSync('the second member')],
  ['a.zst', SAMPLE_ZSTD, storedFrame([Buffer.from('ab'), Buffer.from('cd')])],
  ['b.zst', SKIPPABLE_FRAME, SAMPLE_ZSTD],
])('%s cut anywhere but between members is an error', async (name, first, second) => {
  const whole = Buffer.concat([first, second]);
  for (let length = 0; length < whole.length; length++) {
    if (length === first.length) continue;
    await expect(textOf(name, whole.subarray(0, length)), `${length} bytes`).rejects.toMatchObject({
      code: 'ERR_INPUT',
      message: expect.stringMatching(`${name}: the (gzip|zstd) data is cut short`),
    });
  }
});

test('data after the end is an error, even behind padding', async () => {
  const more = Buffer.from('more text');
  await expect(textOf('a', gzipSync('x'), more)).rejects.toThrow('gzip data is damaged');
  await expect(textOf('a', gzipSync('x'), Buffer.alloc(1), more)).rejects.toThrow('other data follows');
  await expect(textOf('a', gzipSync('x'), Buffer.alloc(2 ** 21), more)).rejects.toThrow('other data follows');
  await expect(textOf('a', SAMPLE_ZSTD, more)).rejects.toThrow('other data follows');
});

test.each(CHECKSUMS)('the zstd checksum of %i bytes is checked', async (length, checksum) => {
  const bytes = Buffer.from(Array.from({ length }, (_, i) => i * 151 + 7));
  const frame = storedFrame([bytes.subarray(0, length / 3), bytes.subarray(length / 3)], checksum);
  expect((await readAll(scratchFile('a', frame))).documents[0].text).toEqual(bytes);
  frame[frame.length - 1] ^= 1;
  await expect(textOf('a', frame)).rejects.toThrow('zstd data is damaged');
});

test.each([
  ['fd377a585a000004', 'xz -dc'],
  ['425a6839314159265359', 'bzip2 -dc'],
  ['504b030414000000', 'unzip'],
  ['28b52ffd00a8010000', '--long=31'],
  ['28b52ffd013805010000', 'dictionary'],
])('%s is refused with advice', async (hex, advice) => {
  await expect(textOf('a.txt', Buffer.from(hex, 'hex'))).rejects.toThrow(new RegExp(`a.txt: .*${advice}`));
});

test('text that starts like a magic number is text', async () => {
  expect(await textOf('a', Buffer.from('BZh9 is a name'))).toEqual(['BZh9 is a name']);
  expect(await textOf('a', Buffer.from('('))).toEqual(['(']);
});
