import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readAll, scratchFile } from '../support/input';
import {
  CHECKSUMS,
  farCopyFrame,
  LONG_WINDOW,
  SAMPLE_TEXT,
  SAMPLE_ZSTD,
  SKIPPABLE_FRAME,
  storedFrame,
} from '../support/zstd-samples';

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

test.each([0, 1, 2 ** 21])(
  'data after gzip and %i bytes of padding is left out, with a warning',
  async (padding) => {
    // The long member is inflated as a stream, and the short one at once.
    for (const text of ['x', SAMPLE_TEXT]) {
      const path = scratchFile(
        'a',
        Buffer.concat([gzipSync(text), Buffer.alloc(padding), Buffer.from('more text')]),
      );
      expect(await readAll(path)).toMatchObject({
        texts: [text],
        warnings: [expect.stringContaining('other data follows')],
      });
    }
  },
);

test('data after zstd is an error', async () => {
  await expect(textOf('a', SAMPLE_ZSTD, Buffer.from('more text'))).rejects.toThrow('other data follows');
});

function withHeaderFields(member, flags, fields) {
  const header = Buffer.from(member.subarray(0, 10));
  header[3] = flags;
  return Buffer.concat([header, Buffer.from(fields, 'latin1'), member.subarray(10)]);
}

test("a gzip header's optional fields are passed over", async () => {
  const member = withHeaderFields(gzipSync('text'), 4 | 8 | 16, '\x03\0a\0bname\0comment\0');
  expect(gunzipSync(member).toString()).toBe('text');
  expect(await textOf('a', member, member)).toEqual(['texttext']);
});

test('bgzip warns exactly when its end block is missing', async () => {
  const block = (text) => withHeaderFields(gzipSync(text), 4, '\x06\0BC\x02\0\0\0');
  const read = (...texts) => readAll(scratchFile('a', Buffer.concat(texts.map(block))));
  expect(await read('a', '', 'b', '')).toMatchObject({ texts: ['ab'], warnings: [] });
  expect(await read('a', '', 'b')).toMatchObject({
    texts: ['ab'],
    warnings: [expect.stringContaining('may be cut')],
  });
});

test('zstd copies the right bytes from over 64 MiB back', async () => {
  const start = Buffer.from('the far start of the text');
  const { documents } = await readAll(scratchFile('a', farCopyFrame(start, 800)), { format: 'text' });
  expect(documents[0].text).toHaveLength(2 * start.length + 800 * 2 ** 17);
  expect(documents[0].text.subarray(-start.length)).toEqual(start);
});

test('zstd with a long window is checked like any other', async () => {
  const frame = Buffer.from(SAMPLE_ZSTD);
  frame[5] = LONG_WINDOW;
  expect(await textOf('a', frame, frame)).toEqual([SAMPLE_TEXT.repeat(2)]);
  await expect(textOf('a', frame.subarray(0, -9))).rejects.toThrow('cut short');
  for (const place of [20, frame.length - 1]) {
    await expect(textOf('a', Buffer.from(frame.with(place, frame[place] ^ 1)))).rejects.toThrow(
      'zstd data is damaged',
    );
  }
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
