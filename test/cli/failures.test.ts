import { join } from 'node:path';
import { expect, test } from 'vitest';
import { version } from '../../package.json';
import { MAIN, workspace } from '../support/cli';

function expectOneLine(result, status, message) {
  expect(result.stderr).toMatch(/^blockfm: [^\n]+\n$/);
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
}

test.each([
  ['cuont x a', 2, 'did you mean count?'],
  ['build a', 2, '--output'],
  ['build a -o x --format csv', 2, 'jsonl'],
  ['build a -o x --threads two', 2, 'whole number'],
  ['build a -o x --block-size 100', 2, '100'],
  ['build a -o x --memory lots', 2, 'lots'],
  ['build a -o x --encoding klingon', 2, 'klingon'],
  ['count x', 2, 'give a pattern'],
  ['count x a --patterns a', 2, 'not both'],
  ['count x -V', 2, "unknown option '-V'; put -- before a pattern"],
  ['count x --version', 2, "unknown option '--version'"],
  ['search x ->next', 2, "unknown option '->next'; put -- before a pattern"],
  ['info x -z', 2, "unknown option '-z'\n"],
  ['count x --patterns -V', 1, 'no such file'],
  ['build missing -o x', 1, 'missing: no such file'],
  ['build a -o missing/x', 1, 'missing/x: no such file'],
  ['build a -o x --count-only --sample-rate 4', 2, 'cannot be used with'],
  ['build a -o x --memory 1M', 1, 'memory'],
  ['build a -o folder', 1, 'folder'],
  ['build a -o new/', 1, 'folder'],
  ['build a -o -', 2, 'standard output'],
  ['build folder -o a', 1, 'a exists and is not an index'],
  ['append folder a', 1, 'folder'],
  ['count missing a', 1, 'missing: no such file'],
  ['count a a', 1, 'not a'],
  ['info folder', 1, 'no .fmi file'],
  ['info new\nline\x1b', 1, 'new\\nline\\x1b'],
])('%j exits with %i and one line', (command, status, message) => {
  expectOneLine(workspace({ a: 'text', 'folder/b': '' }).run(command), status, message);
});

test('an addon that cannot load', () => {
  const result = workspace().onTerminal('info x', { BLOCKFM_KERNEL: 'abacus' });
  expectOneLine(result, 1, 'BLOCKFM_KERNEL is "abacus"');
});

test.each([
  ['a check in the addon', 'extract(index, document, start + 100, bytes)', 'a bug in blockfm'],
  ['a check in Node', 'bytes.readUInt8(100)', 'out of range'],
])('a slip of ours that fails %s is no misuse', (_, slip, message) => {
  const binding = JSON.stringify(join(MAIN, '../../addon/binding'));
  const cli = workspace({
    'slip.cjs': `const { native } = require(${binding});
      const { extract } = native;
      native.extract = (index, document, start, bytes) => ${slip};`,
  });
  cli.succeed('build - -o x.fmi', 'text');
  expectOneLine(cli.onTerminal('extract x.fmi 0', { NODE_OPTIONS: '--require ./slip.cjs' }), 1, message);
});

test('input that would miss in silence gets a warning', () => {
  const records = '{"body":"caf\\u00e9"}\n{"body":"b"}\n';
  const cli = workspace({ 'dump.json': records, 'one.json': '{"a":1}\n' });
  expect(cli.run('build dump.json -o x').stderr).toContain('dump.json: looks like JSONL');
  expect(cli.run('build - -o x', records).stderr).toContain('stdin: looks like JSONL');
  for (const input of ['one.json', 'dump.json --format text']) {
    expect(cli.run(`build ${input} -o x`)).toMatchObject({
      status: 0,
      stderr: expect.not.stringContaining('JSONL'),
    });
  }
  for (const query of ['count', 'search'])
    expect(cli.run(`${query} x caf\ufffd`).stderr).toContain('not UTF-8');
});

test('a query that an index cannot answer', () => {
  const cli = workspace({ 'folder/b': '' });
  cli.succeed('build - -o x.fmi --count-only', 'text');
  expectOneLine(cli.run('search x.fmi t'), 1, 'count');
  expectOneLine(cli.run('extract x.fmi 0 --json'), 1, 'count');
  expectOneLine(cli.run('extract x.fmi 1'), 2, 'document');
  expectOneLine(cli.run('extract x.fmi 0 --start 2 --end 5'), 2, '--end must be an integer from 2 to 4');
  expectOneLine(cli.run('count x.fmi --patterns folder'), 1, 'folder');
});

test('help and the version are no failure, but no command is', () => {
  const cli = workspace();
  expect(cli.succeed('--version')).toBe(`${version}\n`);
  expect(cli.succeed('build --help')).toContain('--sample-rate');
  expect(cli.run([])).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('Usage') });
});
