import { createInterface } from 'node:readline';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { scan, words, workspace } from '../support/cli';

function indexOf(text, files) {
  const cli = workspace(files);
  cli.succeed('build - -o x.fmi --format bytes', text);
  return cli;
}

test('counts its arguments, one line for each', () => {
  const cli = indexOf('aaaa -é\nb');
  expect(cli.succeed(['count', 'x.fmi', '--', 'aa', '-é', '', 'é\nb'])).toBe('3\taa\n1\t-é\n0\t\n1\té\\nb\n');
  expect(cli.json('count x.fmi aa')).toEqual([{ pattern: 'aa', count: 3 }]);
});

test('a long pattern file keeps its order', () => {
  const text = words(2000);
  const distinct = Array.from({ length: 997 }, (_, i) => `${i}`);
  const counts = distinct.map((pattern) => scan(text, pattern).length);
  const order = Array.from({ length: 400_000 }, (_, i) => (i * 31) % 997);
  const patterns = order.map((i) => distinct[i]).join('\n');
  const expected = order.map((i) => `${counts[i]}\t${distinct[i]}\n`).join('');
  const cli = indexOf(text, { patterns });
  expect(cli.succeed('count x.fmi --patterns patterns') === expected).toBe(true);
  expect(cli.succeed('count x.fmi --patterns - --threads 1', patterns) === expected).toBe(true);
});

test('pattern files are decoded as documents are', () => {
  const cli = indexOf('café café', { windows: gzipSync(Buffer.from('\ufeffcafé\r\n\r\né ', 'utf16le')) });
  expect(cli.succeed('count x.fmi --patterns windows')).toBe('2\tcafé\n1\té \n');
  expect(cli.json('count x.fmi --patterns - --encoding latin1', Buffer.of(0xe9))).toEqual([
    { pattern: 'é', count: 2 },
  ]);
  expect(cli.run('count x.fmi --patterns -', ' \n')).toMatchObject({
    stdout: '1\t \n',
    stderr: expect.stringContaining('nothing but spaces'),
  });
});

test('a pattern that is not UTF-8 is counted and printed as it is', () => {
  const { bytes } = indexOf(Buffer.of(1, 0xe9, 0)).run('count x.fmi --patterns -', Buffer.of(0xe9, 0));
  expect(bytes).toEqual(Buffer.from('1\t\xe9\0\n', 'latin1'));
});

test('records are patterns', () => {
  const cli = indexOf('AAGATCAA\né', {
    'primers.fa': '>primer\nAGA\nTCA\n>empty\n',
    reads: '@r\nGATC\n+\nAAAA\n',
    items: '{"q":"A\\n\\u00e9"}\n{"q":null}\n',
  });
  expect(cli.succeed('count x.fmi --patterns primers.fa')).toBe('1\tAGATCA\n0\t\n');
  expect(cli.succeed('count x.fmi --patterns reads')).toBe('1\tGATC\n');
  expect(cli.succeed('count x.fmi --patterns items --field q --skip-bad')).toBe('1\tA\\né\n');
  expect(cli.succeed('count x.fmi --patterns -', '>p\nGA\nTC\n')).toBe('1\tGATC\n');
  expect(cli.succeed('count x.fmi --patterns - --format lines', '>p\nGATC\n')).toBe('0\t>p\n1\tGATC\n');
  expect(cli.run('count x.fmi GATC --skip-bad')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--skip-bad applies'),
  });
});

test('spaces at the ends of patterns get one warning', () => {
  expect(indexOf('a b').run('count x.fmi --patterns -', 'a \r\nb\t\n')).toMatchObject({
    stdout: '1\ta \n0\tb\t\n',
    stderr: expect.stringMatching(/^[^\n]*ends with a space[^\n]*\n$/),
  });
});

test('a dialogue may open with a pattern that starts like a record', async () => {
  const { child, ended } = indexOf('<a>@b').start('count x.fmi --patterns -');
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  for (const pattern of ['@b', '>']) {
    child.stdin.write(`${pattern}\n`);
    expect((await answers.next()).value).toBe(`1\t${pattern}`);
  }
  child.stdin.end();
  expect(await ended).toEqual({ status: 0, stderr: '' });
});

test('each line is answered before the next is sent', async () => {
  const { child, ended } = indexOf('banana').start('count x.fmi --patterns -');
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  for (const [pattern, count] of [
    ['a', 3],
    ['ana', 2],
  ]) {
    child.stdin.write(`${pattern}\n`);
    expect((await answers.next()).value).toBe(`${count}\t${pattern}`);
  }
  child.stdin.end();
  expect(await ended).toEqual({ status: 0, stderr: '' });
});

test('a closed pipe ends it quietly, though its input stays open', async () => {
  const { child, ended } = indexOf('banana').start('count x.fmi --patterns -');
  child.stdout.once('data', () => child.stdout.destroy());
  child.stdin.write('ana\n'.repeat(1_000_000));
  expect(await ended).toEqual({ status: 0, stderr: '' });
});
