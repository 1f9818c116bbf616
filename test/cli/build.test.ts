import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { MAIN, words, workspace } from '../support/cli';
import { onPosix } from '../support/platform';

test('builds from files, folders and stdin, with the summary on stderr', () => {
  const cli = workspace({ 'a.txt': 'banana', 'more/b.jsonl.gz': gzipSync('{"text":"bandana","id":7}\n') });
  const built = cli.run('build a.txt more - -o x.fmi', 'ban');
  expect(built).toMatchObject({ status: 0, stdout: '' });
  expect(built.stderr).toMatch(/^x.fmi: 3 documents, 16 B of text in .*\n$/);
  expect(cli.json('search x.fmi ban').map(({ name }) => name)).toEqual([
    'a.txt',
    'more/b.jsonl.gz:1',
    'stdin',
  ]);
  expect(cli.json('extract x.fmi 1')).toMatchObject([{ text: 'bandana', metadata: { id: 7 } }]);
});

test('the options reach the reader and the build', () => {
  const cli = workspace({ a: Buffer.from('{"body":"caf\xe9"}', 'latin1') });
  const reading = 'build a -o x.fmi --format jsonl --field body --encoding latin1';
  const [stats] = cli.json(`${reading} --sample-rate 4 --block-size 128 --threads 1 --memory 1G`);
  expect(stats).toMatchObject({ documents: 1, textBytes: 5, sampleRate: 4 });
  expect(cli.json(`${reading} --count-only --variant fixed-block-rrr`)).toMatchObject([
    { countOnly: true, variant: 'fixed-block-rrr' },
  ]);
});

test('a second build of a folder does not index the first one', () => {
  const cli = workspace({ a: 'text' });
  for (let i = 0; i < 2; i++) expect(cli.json('build . -o x.fmi')).toMatchObject([{ documents: 1 }]);
});

test('an input is never replaced by its own index', () => {
  const cli = workspace({ a: 'text' });
  expect(cli.run('build a -o ./a')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('another output'),
  });
  expect(readFileSync(join(cli.cwd, 'a'), 'utf8')).toBe('text');
});

onPosix('700 files are read with 64 descriptors', () => {
  const cli = workspace(Object.fromEntries(Array.from({ length: 700 }, (_, i) => [`in/${i}`, `file ${i}`])));
  const command = [
    '-c',
    'ulimit -n 64 && exec "$@"',
    'sh',
    process.execPath,
    MAIN,
    'build',
    'in',
    '-o',
    'x.fmi',
  ];
  expect(spawnSync('sh', command, { cwd: cli.cwd, encoding: 'utf8' }).stderr).toContain('700 documents');
});

test('warnings go to stderr', () => {
  const cli = workspace({ a: Buffer.of(0xe9), 'empty.jsonl': '' });
  expect(cli.run('build a -o x.fmi').stderr).toMatch(/^blockfm: warning: a: not valid UTF-8/);
  expect(cli.run('build empty.jsonl -o x.fmi').stderr).toMatch(
    /^blockfm: warning: the input holds no documents/,
  );
});

test('append adds documents, and bad input changes nothing', () => {
  const cli = workspace({ a: 'one', b: 'two\nbone\n', 'bad.jsonl': '{"text":"x"}\n{' });
  expect(cli.run('build bad.jsonl -o x.fmi')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('bad.jsonl:2'),
  });
  expect(readdirSync(cli.cwd)).toEqual(['a', 'b', 'bad.jsonl']);
  cli.succeed('build a -o x.fmi');
  expect(cli.run('append x.fmi bad.jsonl').status).toBe(1);
  expect(cli.json('append x.fmi b --format lines')).toMatchObject([{ documents: 3 }]);
  expect(cli.succeed('count x.fmi one x')).toBe('2\tone\n0\tx\n');
});

onPosix.each([
  ['build - -o x.fmi', 'SIGINT'],
  ['append x.fmi -', 'SIGTERM'],
])('%s stops on %s while its input is idle, and leaves the old index', async (command, signal) => {
  const cli = workspace();
  cli.succeed('build - -o x.fmi', 'old');
  const { child, ended } = cli.start(command);
  // More than a pipe holds, so the command is under way once this is written.
  await new Promise((resolve) => child.stdin.write(words(300_000), resolve));
  child.kill(signal);
  expect(await ended).toEqual({
    status: signal,
    stderr: `blockfm: stopped by ${signal}; nothing was changed\n`,
  });
  expect(readdirSync(cli.cwd)).toEqual(['x.fmi']);
  expect(cli.succeed('extract x.fmi 0')).toBe('old');
});
