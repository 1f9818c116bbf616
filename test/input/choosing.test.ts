import { execFileSync, spawnSync } from 'node:child_process';
import { linkSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readAll } from '../support/input';
import { onPosix } from '../support/platform';
import { folderOf } from '../support/scratch';

async function namesIn(root, options, folder = root) {
  const { documents } = await readAll(folder, options);
  return documents.map(({ name }) => relative(root, name).replaceAll(sep, '/'));
}

const withOwnNames = (names) => Object.fromEntries(names.map((name) => [name, name]));

test.each([
  [{ include: '*.c' }, ['.x.c', 'a.c', 'lib/src/d.c', 'src/b.c']],
  [{ include: ['*.{h,md}', '/a.c'] }, ['README.md', 'a.c', 'src/b.h']],
  [{ include: 'src' }, ['lib/src/d.c', 'src/b.c', 'src/b.h']],
  [{ include: 'src/*.c' }, ['src/b.c']],
  [{ include: '**/src/*.c' }, ['lib/src/d.c', 'src/b.c']],
  [{ exclude: ['src/', 'a.c/', '.*'] }, ['README.md', 'a.c']],
  [{ include: '*.c', exclude: ['lib', 'b.*'] }, ['.x.c', 'a.c']],
])('%j chooses %j', async (options, names) => {
  const root = folderOf(withOwnNames(['.x.c', 'README.md', 'a.c', 'lib/src/d.c', 'src/b.c', 'src/b.h']));
  expect(await namesIn(root, options)).toEqual(names);
});

test('a file that is named is read whatever the filters say', async () => {
  const path = join(folderOf({ 'a.o': '\0', '.gitignore': '*' }), 'a.o');
  expect((await readAll(path, { exclude: '*.o', gitignore: true, skipBinary: true })).texts).toEqual(['\0']);
});

test.runIf(spawnSync('git', ['--version']).status === 0)('gitignore leaves what Git leaves', () => {
  const files = [
    'a.c',
    'a.o',
    'B.O',
    'out/a.c',
    'src/a.c',
    'src/a.o',
    'src/out/a.c',
    'src/out/a.o',
    'src/é.c',
  ];
  const rule = fc.constantFrom(
    ...'*.o !*.o out/ !out/ /out !a.c /a.c src/* !src/out **/out/*.c * !*/ é.c #a.c'.split(' '),
  );
  const rules = fc.array(rule, { maxLength: 3 }).map((lines) => lines.join('\n'));
  return fc.assert(
    fc.asyncProperty(rules, rules, rules, async (own, top, nested) => {
      const root = folderOf({
        ...withOwnNames(files),
        '.git/HEAD': 'ref: refs/heads/main',
        '.git/objects/.keep': '',
        '.git/refs/.keep': '',
        '.git/info/exclude': own,
        '.gitignore': top,
        'src/.gitignore': nested,
      });
      const args = ['-c', 'core.excludesFile=', 'ls-files', '-z', '--others', '--exclude-standard'];
      const kept = execFileSync('git', args, { cwd: root, encoding: 'utf8' }).split('\0').slice(0, -1).sort();
      expect((await namesIn(root, { gitignore: true })).sort()).toEqual(kept);
      const keptInSource = kept.filter((name) => name.startsWith('src/'));
      if (keptInSource.length === 0) return;
      expect((await namesIn(root, { gitignore: true }, join(root, 'src'))).sort()).toEqual(keptInSource);
    }),
    { numRuns: 50 },
  );
});

test('.git is read by default, with a hint', async () => {
  const root = folderOf({ '.git/HEAD': 'a', '.git/refs/b': 'b', c: 'c' });
  expect(await readAll(root)).toMatchObject({
    texts: ['a', 'b', 'c'],
    warnings: [expect.stringMatching(/\.git: .*--gitignore/)],
  });
  expect(await readAll(root, { exclude: '.git' })).toMatchObject({ texts: ['c'], warnings: [] });
});

test('skipBinary keeps text in any encoding and compression', async () => {
  const root = folderOf({
    'a.gz': gzipSync('packed'),
    'b.txt': Buffer.from('\ufeffwide', 'utf16le'),
    'c.o': Buffer.from('\x7fELF\0\0\xff', 'latin1'),
    'd.jar': 'PK\x03\x04\0\0',
    'e.gz': gzipSync('\0\0\0'),
    'f.bin': Buffer.of(0xff, 0xfe, 0, 0xd8, 1),
  });
  expect(await readAll(root, { skipBinary: true })).toMatchObject({
    texts: ['packed', 'wide'],
    warnings: [],
  });
});

describe('files that are plainly something else', () => {
  const sideFiles = {
    '._part-0.jsonl': '\0\x05\x16\x07\0\x02\0\0Mac OS X',
    'README.md': '[![badge](x)](y)\n> A data set',
    'a.fa.fai': 's1\t4\t4\t4\t5\n',
    'blob.bin': Buffer.of(0xff, 0xfe, 0, 0xd8, 1),
    'info.json': '{\n "rows": 2\n}',
    'lib.jar': 'PK\x03\x04\0\0\0\0',
    'log.jsonl': '{"level":"info"}\n',
    'logo.png': `version https://git-lfs.github.com/spec/v1\noid sha256:${'0'.repeat(64)}\nsize 9\n`,
    'messages.fa': 'سلام\n',
  };

  test('are taken as they are, in one warning', async () => {
    const { documents, warnings } = await readAll(folderOf(sideFiles));
    expect(documents.map(({ text }) => text)).toEqual(
      Object.values(sideFiles)
        .slice(1)
        .map((content) => Buffer.from(content)),
    );
    expect(warnings).toEqual([
      expect.stringMatching(/_part-0.jsonl .* and 3 more: not data of the expected kind/),
    ]);
  });

  test.each([
    ['jsonl', '{"text":"ACGT"}'],
    ['json', '[{"text":"ACGT"}]'],
    ['fasta', '>s1\nACGT'],
    ['fastq', '@s1\nACGT\n+\nIIII'],
  ])('are passed over beside shards of %s', async (format, shard) => {
    expect(await readAll(folderOf({ ...sideFiles, 'part-0': gzipSync(shard) }), { format })).toMatchObject({
      texts: ['ACGT'],
      warnings: [expect.stringContaining('and 6 more')],
    });
    await expect(readAll(folderOf(sideFiles), { format })).rejects.toMatchObject({ code: 'ERR_INPUT' });
  });

  test('are an error when they are named', async () => {
    const root = folderOf(sideFiles);
    for (const name of ['blob.bin', 'lib.jar', 'log.jsonl', 'logo.png', 'messages.fa']) {
      await expect(readAll(join(root, name))).rejects.toMatchObject({ code: 'ERR_INPUT' });
    }
  });

  test('do not hide a wrong field', async () => {
    const shards = { 'a.jsonl': '{"body":"a"}', 'b.jsonl': '{"body":"b"}' };
    await expect(readAll(folderOf(shards))).rejects.toThrow(/a.jsonl: .*no field 'text'.*--field/);
    await expect(readAll(folderOf({ ...shards, README: 'x' }), { field: 'typo' })).rejects.toThrow(
      "no field 'typo'",
    );
  });
});

test.each([
  ['b.jsonl', '{"text":"a"}\n{"te'],
  ['b.jsonl', '{"te'],
  ['b.jsonl', 'xt":"a"}\n{"text":"b"}\n'],
  ['b.jsonl', '{"id":1}\n{"text":"b"}\n'],
  ['b.jsonl', '\0\0\0\0'],
  ['b.json.gz', gzipSync('{"text":"a"}\n').subarray(0, -4)],
  ['b.jsonl.xz', Buffer.from('fd377a585a000004', 'hex')],
  ['b.json.gz', `version https://git-lfs.github.com/spec/v1\noid sha256:${'0'.repeat(64)}\nsize 9\n`],
  ['b.fa', 'ACGT\n>s2\nAC\n'],
  ['b.fq', '@a\nACGT\n+\nI'],
  ['b.parquet', 'PAR1\x15\0\0\0\0\0\0\0\0'],
])('the damaged shard %s (%#) is an error in a folder too', async (name, content) => {
  for (const skipBinary of [false, true]) {
    await expect(
      readAll(folderOf({ 'a.txt': 'fine', [name]: content }), { skipBinary }),
    ).rejects.toMatchObject({
      code: 'ERR_INPUT',
      message: expect.stringContaining(name),
    });
  }
});

test('a file that is read twice gets a warning', async () => {
  const root = folderOf({ a: 'one', 'sub/b': 'two' });
  const twice = (name) => [expect.stringContaining(`${name}: read twice`)];
  expect(await readAll([root, join(root, 'sub')])).toMatchObject({
    texts: ['one', 'two', 'two'],
    warnings: twice('b'),
  });
  expect((await readAll([join(root, 'a'), `${root}/sub/../a`])).warnings).toEqual(twice('a'));
  expect((await readAll([join(root, 'a'), join(root, 'sub')])).warnings).toEqual([]);
});

onPosix('a hard link counts as the same file', async () => {
  const root = folderOf({ a: 'one' });
  linkSync(join(root, 'a'), join(root, 'b'));
  expect((await readAll(root)).warnings).toEqual([expect.stringContaining('b: read twice')]);
});

onPosix("in a download cache, a blob is read once, under its link's name", async () => {
  const root = folderOf({ 'blobs/0a1b': '>p\nmk\nw\n', 'blobs/2c3d': 'read me' });
  const links = { 'v1/p.fa': '0a1b', 'v2/p.fa': '0a1b', 'v2/README.md': '2c3d' };
  for (const [name, blob] of Object.entries(links)) {
    mkdirSync(dirname(join(root, 'snapshots', name)), { recursive: true });
    symlinkSync(`../../blobs/${blob}`, join(root, 'snapshots', name));
  }
  expect(await readAll(root)).toMatchObject({ texts: ['mkw', 'read me'], warnings: [] });
  expect(await namesIn(root, { include: '*.md' })).toEqual(['snapshots/v2/README.md']);
  expect((await readAll(join(root, 'snapshots/v2'))).texts).toEqual(['read me', 'mkw']);
});
