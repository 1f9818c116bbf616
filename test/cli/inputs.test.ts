import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { MAIN, workspace } from '../support/cli';
import { isWindows, onPosix } from '../support/platform';

/** Runs a shell script in which `blockfm` is the command. */
function shell({ cwd }, script) {
  const command = `node="$1" main="$2"; blockfm() { "$node" "$main" "$@"; }; ${script}`;
  return spawnSync('sh', ['-c', command, 'sh', process.execPath, MAIN], { cwd, encoding: 'utf8' });
}

const namesOf = (cli, pattern) =>
  cli.json(`search x.fmi ${pattern}`).map(({ name }) => name.replaceAll('\\', '/'));

test('the flags for records and folders reach the reader', () => {
  const cli = workspace({
    'in/.gitignore': 'ignored.*',
    'in/a.jsonl': '{"id":"x1","q":"hit","turns":[{"say":"two"}]}\n{"id":"x2"}\n',
    'in/b.txt': 'hit',
    'in/binary.txt': 'hit\0\0',
    'in/excluded.txt': 'hit',
    'in/ignored.txt': 'hit',
    'in/other.md': 'hit',
  });
  const records = '--field q --field turns[].say --name-field id --skip-bad';
  cli.succeed(
    `build in -o x.fmi ${records} --include *.txt --include *.jsonl --exclude excl* --gitignore --skip-binary`,
  );
  expect(namesOf(cli, 'hit')).toEqual(['x1', 'in/b.txt']);
  expect(cli.succeed('extract x.fmi 0')).toBe('hit\ntwo');
});

test('Parquet is read from standard input', () => {
  const cli = workspace();
  cli.succeed(
    'build - -o x.fmi',
    Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'text', data: ['one', 'two'] }] })),
  );
  expect(namesOf(cli, 'two')).toEqual(['stdin:2']);
});

test('--files-from takes lines or NULs, and treats its files as a folder does', () => {
  const cli = workspace({
    'a b': 'hit',
    c: 'hit',
    'd.o': 'hit',
    'e.jar': 'PK\x03\x04',
    list: '\ufeffc\r\n\r\na b\r\n',
  });
  cli.succeed('build --files-from list -o x.fmi');
  expect(namesOf(cli, 'hit')).toEqual(['c', 'a b']);
  cli.succeed('build c --files-from - --exclude *.o -o x.fmi', './d.o\0e.jar\0a b\0');
  expect(namesOf(cli, 'hit')).toEqual(['c', 'a b']);
  expect(cli.run('build --files-from - -o x.fmi', 'missing')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('missing'),
  });
  for (const misuse of ['build -o x.fmi', 'append x.fmi', 'build - --files-from - -o x.fmi']) {
    expect(cli.run(misuse).status).toBe(2);
  }
});

test('a pipe that gives nothing does not replace an index', () => {
  const cli = workspace({ a: 'text' });
  expect(cli.json('build - -o x.fmi', '')).toMatchObject([{ textBytes: 0 }]);
  cli.succeed('build a - -o x.fmi', '');
  for (const input of ['-', '- --format jsonl', '--files-from -']) {
    expect(cli.run(`build ${input} -o x.fmi`, '')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('left as it is'),
    });
  }
  expect(cli.succeed('extract x.fmi 0')).toBe('text');
});

test.skipIf(isWindows || process.getuid() === 0)('a file that cannot be read is not overwritten', () => {
  const cli = workspace({ a: 'text', notes: 'precious' });
  chmodSync(join(cli.cwd, 'notes'), 0o200);
  expect(cli.run('build a -o notes')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('cannot be read'),
  });
  chmodSync(join(cli.cwd, 'notes'), 0o600);
  expect(readFileSync(join(cli.cwd, 'notes'), 'utf8')).toBe('precious');
});

test('appending a file again gets a warning', () => {
  const cli = workspace({
    a: 'one',
    'b.jsonl': '{"text":"two"}',
    'c.fa': '>chr1\nACGT',
    'd.fa': '>chr1\nAC',
    e: 'new',
  });
  cli.succeed('build a b.jsonl c.fa - -o x.fmi', 'piped');
  expect(cli.run('append x.fmi d.fa e -', 'piped').stderr).not.toContain('warning');
  expect(cli.run('append x.fmi ./a b.jsonl c.fa')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/warning: \.\/a and 2 more: .*twice/),
  });
});

onPosix.each([
  ['a regular file', 'blockfm build /dev/stdin -o x.fmi <a'],
  ['a deleted file', '{ rm a; blockfm build /dev/stdin -o x.fmi; } <a'],
  ['a deleted file on another descriptor', '{ rm a; blockfm build /dev/fd/3 -o x.fmi; } 3<a'],
])('input from a descriptor may be %s', (_, script) => {
  const cli = workspace({ a: 'text' });
  expect(shell(cli, script).status).toBe(0);
  expect(cli.succeed('extract x.fmi 0')).toBe('text');
});

test.runIf(process.platform === 'linux')('a path argument need not be UTF-8', () => {
  const cli = workspace();
  const made = `d=$(printf 'caf\\351'); mkdir "$d"; printf text >"$d/$d"`;
  const read = 'blockfm build "$d/$d" -o x.fmi && blockfm count x.fmi --patterns "$d/$d"';
  expect(shell(cli, `${made}; ${read}`).stdout).toBe('1\ttext\n');
  expect(shell(cli, `mkdir "$(printf 'caf\\350')"; blockfm build caf* -o x.fmi`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('not UTF-8'),
  });
  expect(shell(cli, 'find . -name "caf*" -type f | blockfm build --files-from - -o x.fmi').status).toBe(0);
});
