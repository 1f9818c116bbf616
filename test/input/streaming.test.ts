import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readDocuments } from '../../lib/input/read-documents';
import { bytesOf, collect, readAll, scratchFile } from '../support/input';
import { onPosix } from '../support/platform';
import { scratchFolder } from '../support/scratch';

const LARGE = Array.from({ length: 400_000 }, (_, i) => `${i}é`).join('');
const FASTA = `>a\nAC\n>wrapped\n${LARGE.replace(/.{60}/g, '$&\r\n')}\n>unwrapped\n${LARGE}\n>z\nGT`;
const isLarge = async (text) => (await bytesOf(text)).toString() === LARGE;

function pipeOf(content) {
  const path = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [path]);
  // The reader may leave early.
  writeFile(path, content).catch(() => {});
  return path;
}

test('large files stream, and can be read late and twice', async () => {
  const paths = [
    scratchFile('a', LARGE),
    scratchFile('b', gzipSync(LARGE)),
    scratchFile('c', `\ufeff${LARGE}`),
  ];
  const documents = await collect(readDocuments(paths));
  expect(documents).toHaveLength(3);
  for (const { text } of [...documents, ...documents]) {
    expect(Symbol.asyncIterator in text).toBe(true);
    expect(await isLarge(text)).toBe(true);
  }
});

test('a late read still gives its warning', async () => {
  const warnings = [];
  const path = scratchFile('a', Buffer.concat([Buffer.from(LARGE), Buffer.of(0xff)]));
  const [{ text }] = await collect(readDocuments(path, { onWarning: (message) => warnings.push(message) }));
  await bytesOf(text);
  expect(warnings).toEqual([expect.stringContaining('not valid UTF-8')]);
});

onPosix('long FASTA records and pipes are right when read in turn', async () => {
  const { texts, warnings } = await readAll([scratchFile('a.fa', FASTA), pipeOf(LARGE)]);
  expect(texts.map((text) => (text === LARGE ? 'large' : text))).toEqual([
    'AC',
    'large',
    'large',
    'GT',
    'large',
  ]);
  expect(warnings).toEqual([]);
});

onPosix('long FASTA records and pipes refuse a late read', async () => {
  const documents = await collect(readDocuments([scratchFile('a.fa', FASTA), pipeOf(LARGE)]));
  expect(documents[3].text.toString()).toBe('GT');
  for (const i of [1, 2, 4])
    await expect(bytesOf(documents[i].text)).rejects.toThrow('before asking for the next');
});

test('a stream that was left half read fails instead of ending early', async () => {
  const documents = readDocuments(scratchFile('a.fa', FASTA))[Symbol.asyncIterator]();
  await documents.next();
  const { text } = (await documents.next()).value;
  const pieces = text[Symbol.asyncIterator]();
  await pieces.next();
  await expect(bytesOf(text)).rejects.toThrow('read it once');
  expect(await isLarge((await documents.next()).value.text)).toBe(true);
  await expect(pieces.next()).rejects.toMatchObject({ code: 'ERR_INPUT' });
  await documents.return();
});

test('a large archive that is cut fails as it streams', async () => {
  await expect(readAll(scratchFile('a', gzipSync(LARGE).subarray(0, -3)))).rejects.toThrow('cut short');
  await expect(readAll(scratchFile('a.fa', gzipSync(FASTA).subarray(0, -999)))).rejects.toThrow('cut short');
});

test.runIf(process.platform === 'linux')('leaving early or failing closes every file', async () => {
  const openFiles = () => readdirSync('/proc/self/fd').length;
  const paths = [scratchFile('a', FASTA), scratchFile('b', gzipSync(FASTA.repeat(2), { level: 0 }))];
  const before = openFiles();
  for (const path of paths) {
    for (const format of ['text', 'bytes', 'lines', 'fasta']) {
      for await (const _ of readDocuments(path, { format })) break;
    }
    await expect(readAll(path, { format: 'jsonl' })).rejects.toThrow('broken JSON');
  }
  await expect.poll(openFiles).toBe(before);
});

test('other work gets turns while data that is already in memory is parsed', async () => {
  const path = scratchFile('a', 'x\n'.repeat(500_000));
  let turnCame = false;
  let documents = 0;
  for await (const _ of readDocuments(path, { format: 'lines' })) {
    if (documents++ === 0) setImmediate(() => (turnCame = true));
    if (turnCame) break;
  }
  expect(turnCame).toBe(true);
});
