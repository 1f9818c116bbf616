import { expect, test } from 'vitest';
import { decode } from '../../lib/input/decode';
import { readPatterns } from '../../lib/input/read-patterns';
import { Warnings } from '../../lib/input/warnings';
import { bytesOf, collect, inPieces, readAll, scratchFile } from '../support/input';

const TEXT = 'naïve €5 😀';
const utf16le = (text) => Buffer.from(text, 'utf16le');
const utf32le = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

test.each([
  ['UTF-8', Buffer.from],
  ['UTF-16LE', utf16le],
  ['UTF-16BE', (text) => utf16le(text).swap16()],
  ['UTF-32LE', utf32le],
  ['UTF-32BE', (text) => utf32le(text).swap32()],
])('%s with a mark becomes plain UTF-8, whatever the option says', async (_, encode) => {
  const path = scratchFile('a.txt', encode(`\ufeff${TEXT}`));
  expect(await readAll(path)).toMatchObject({ texts: [TEXT], warnings: [] });
  expect((await readAll(path, { encoding: 'latin1' })).texts).toEqual([TEXT]);
  expect((await readAll(path, { format: 'bytes' })).documents[0].text).toEqual(encode(`\ufeff${TEXT}`));
  expect((await collect(readPatterns(path)))[0].bytes.toString()).toBe(TEXT);
});

test.each([
  ['windows-1252', '80e99394', '€é“”'],
  ['Shift_JIS', '93fa967b', '日本'],
  ['UTF16LE', 'e9002100', 'é!'],
])('encoding %s', async (encoding, hex, text) => {
  const path = scratchFile('a', Buffer.from(hex, 'hex'));
  expect(await readAll(path, { encoding })).toMatchObject({ texts: [text], warnings: [] });
});

test('invalid UTF-8 is kept, with one warning for all the files', async () => {
  const bytes = Buffer.from('caf\xe9', 'latin1');
  const paths = [scratchFile('good', TEXT), scratchFile('bad1', bytes), scratchFile('bad2', bytes)];
  const { documents, warnings } = await readAll(paths);
  expect(documents[1].text).toEqual(bytes);
  expect(warnings).toEqual([expect.stringMatching(/bad1 and 1 more: not valid UTF-8.*--encoding/)]);
});

test('invalid UTF-8 is kept in a JSON string too, beside escapes', async () => {
  const path = scratchFile(
    'a.jsonl',
    Buffer.from('{"text":"\xe9 \\u00e9\\ud83d\\ude00 \\\\u00e9\\u0022"}', 'latin1'),
  );
  const { documents, warnings } = await readAll(path);
  expect(documents[0].text).toEqual(Buffer.concat([Buffer.of(0xe9), Buffer.from(' é😀 \\u00e9"')]));
  expect(warnings).toHaveLength(1);
});

test('JSON that is broken by its encoding names the option', async () => {
  // The second byte of this Shift JIS character is a backslash.
  const path = scratchFile('a.jsonl', Buffer.from('{"text":"\x95\\"}', 'latin1'));
  await expect(readAll(path)).rejects.toThrow(/broken JSON.*--encoding/);
  expect((await readAll(path, { encoding: 'cp932' })).texts).toEqual(['表']);
});

test('UTF-16 with no mark is pointed out', async () => {
  expect((await readAll(scratchFile('a', utf16le('plain text')))).warnings).toEqual([
    expect.stringContaining('utf-16le'),
  ]);
  await expect(readAll(scratchFile('a.jsonl', utf16le('{"text":"x"}')))).rejects.toThrow('utf-16le');
});

test('bytes that do not fit the encoding are never changed in silence', async () => {
  await expect(readAll(scratchFile('a', utf16le('\ufeffab').subarray(0, 5)))).rejects.toThrow(
    'not valid UTF-16LE',
  );
  const { warnings } = await readAll(scratchFile('a', Buffer.of(0x41, 0x93)), { encoding: 'shift_jis' });
  expect(warnings).toEqual([expect.stringContaining('U+FFFD')]);
});

test.each([
  ['gb18030', '95328236', '𠀀'],
  ['big5hkscs', '8745', '𧉧'],
  ['big5hkscs', '8862', 'Ê̄'],
  ['cesu8', 'eda0bdedb2a9', '💩'],
  ['euc-jp', '8fb0a1', '丂'],
])('no cut in %s %s loses a character', async (encoding, hex, character) => {
  const start = 'x'.repeat(64);
  const bytes = Buffer.concat([
    Buffer.from(start),
    Buffer.from(hex.repeat(2), 'hex'),
    Buffer.from('the end'),
  ]);
  for (let cut = start.length; cut < bytes.length; cut++) {
    for (const restSize of [1, 99]) {
      const pieces = [bytes.subarray(0, cut), ...inPieces(bytes.subarray(cut), [restSize])];
      const decoded = await bytesOf(decode(pieces, 'a', { encoding, warnings: new Warnings() }));
      expect(decoded.toString()).toBe(`${start}${character}${character}the end`);
    }
  }
});

test('CESU-8 that ends inside a character gets one U+FFFD', async () => {
  expect((await readAll(scratchFile('a', Buffer.of(0x41, 0xe2)), { encoding: 'cesu8' })).texts).toEqual([
    'A\ufffd',
  ]);
});

test.each([
  ['an object file', Buffer.from('\x7fELF\x02\x01\0\0\xff', 'latin1')],
  ['16-bit numbers', Buffer.from(Uint16Array.of(1, 2, 3, 200).buffer)],
])('%s gets no advice about encodings', async (_, bytes) => {
  const { documents, warnings } = await readAll(scratchFile('a', bytes));
  expect(documents[0].text).toEqual(bytes);
  expect(warnings).toEqual([expect.stringContaining('binary data')]);
  const error = await readAll(scratchFile('a.jsonl', bytes)).catch((error) => error);
  expect(error.message).toContain('binary data');
  expect(warnings[0] + error.message).not.toMatch(/UTF-16|--encoding/);
});
