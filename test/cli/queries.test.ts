import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scan, words, workspace } from '../support/cli';

function indexOf(files) {
  const cli = workspace(files);
  cli.succeed(['build', ...Object.keys(files), '-o', 'x.fmi']);
  return cli;
}

test('search prints one line for each hit', () => {
  const cli = indexOf({ a: 'one\ntwo three', b: 'two' });
  expect(cli.succeed('search x.fmi two --context 3')).toBe('0\ta\t4\tne\\ntwo th\n1\tb\t0\ttwo\n');
  expect(cli.json('search x.fmi three')).toEqual([
    { document: 0, name: 'a', offset: 8, before: 'one\ntwo ', match: 'three', after: '' },
  ]);
  expect(cli.json('search x.fmi o --limit 2 --threads 3')).toHaveLength(2);
  expect(cli.json('search x.fmi o --limit 2 --skip 2')).toHaveLength(1);
  expect(cli.run('search x.fmi four')).toMatchObject({ status: 0, stdout: '', stderr: '' });
});

test('extract gives a document of several pieces, or a range of it', () => {
  const text = `x${'é'.repeat(600_000)}${words(100_000)}`;
  const bytes = Buffer.from(text);
  const cli = indexOf({ empty: '', large: text });
  expect(cli.run('extract x.fmi 1').bytes.equals(bytes)).toBe(true);
  expect(cli.run('extract x.fmi 1 --threads 5').bytes.equals(bytes)).toBe(true);
  expect(cli.run('extract x.fmi 1 --start 2 --end 1100000').bytes.equals(bytes.subarray(2, 1100000))).toBe(
    true,
  );
  expect(cli.json('extract x.fmi 1')[0].text === text).toBe(true);
  expect(cli.json('extract x.fmi 0')).toEqual([
    { document: 0, name: 'empty', length: 0, metadata: null, start: 0, end: 0, text: '' },
  ]);
});

test('spans prints the stretches that the corpus holds', () => {
  const cli = indexOf({ a: 'the quick brown fox jumps over the lazy dog' });
  expect(cli.succeed('spans x.fmi -', '\ufeff##quick brown fox jumps#lazy')).toBe(
    '2\t23\t1\tquick brown fox jumps\n',
  );
  expect(cli.json('spans x.fmi - --min-length 4 --format bytes', '\ufeffthe #')).toEqual([
    { start: 3, end: 7, count: 2 },
  ]);
});

test('spans checks each record of a file, and names it', () => {
  const cli = indexOf({
    'a.jsonl': '{"text":"no","id":"a"}\n{"text":"He wrote \\"d\\u00e9j\\u00e0 vu\\"\\nonce.","id":"b"}\n',
  });
  expect(cli.succeed('spans x.fmi a.jsonl')).toBe('0\t26\t1\tHe wrote "déjà vu"\\nonce.\ta.jsonl:2\n');
  expect(cli.json('spans x.fmi a.jsonl --name-field id')).toEqual([
    { start: 0, end: 26, count: 1, name: 'b' },
  ]);
  expect(cli.succeed('spans x.fmi a.jsonl --format text')).toBe('');
});

test('a folder of indexes is one index, in the order of their names', () => {
  const [first, second] = [words(500), words(900)];
  const cli = workspace({ 'parts/notes.txt': '' });
  cli.succeed('build - -o parts/b.fmi', second);
  cli.succeed('build - -o parts/a.fmi', first);
  expect(cli.succeed('count parts 79')).toBe(`${scan(first, '79').length + scan(second, '79').length}\t79\n`);
  expect(cli.succeed('extract parts 1')).toBe(second);
  expect(cli.json('verify parts')).toMatchObject([{ ok: true, files: 2 }]);
});

test('info shows where the bytes go', () => {
  const cli = indexOf({ a: words(1000) });
  const [{ sizes, indexBytes }] = cli.json('info x.fmi');
  expect(indexBytes).toBe(readFileSync(join(cli.cwd, 'x.fmi')).length);
  expect(Object.values(sizes).reduce((sum, size) => sum + size)).toBe(indexBytes);
  expect(cli.succeed('info x.fmi')).toMatch(/tree bits.*rank counters.*block headers.*samples.*documents/s);
});

test('verify finds a flipped bit', () => {
  const cli = indexOf({ a: words(5000) });
  expect(cli.succeed('verify x.fmi')).toBe('x.fmi: ok\n');
  const bytes = readFileSync(join(cli.cwd, 'x.fmi'));
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(join(cli.cwd, 'x.fmi'), bytes);
  expect(cli.run('verify x.fmi')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('x.fmi'),
  });
});
