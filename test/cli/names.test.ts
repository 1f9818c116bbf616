import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../support/cli';

test('list and extract by name, and a warning for an id that is a name', () => {
  const { run, succeed, json } = workspace({ 'g.fa': '>1\nAAAA\n>2\nCC\n>X\nG\n>X\nT\n>4\nAC\n' });
  succeed('build g.fa -o g.fmi');
  expect(succeed('list g.fmi')).toBe('0\t1\t4\n1\t2\t2\n2\tX\t1\n3\tX\t1\n4\t4\t2\n');
  expect(json('list g.fmi')[1]).toEqual({ document: 1, name: '2', length: 2, metadata: null });
  expect(run('extract g.fmi --name 1 --end 3')).toMatchObject({ stdout: 'AAA', stderr: '' });
  expect(run('extract g.fmi 1')).toMatchObject({
    status: 0,
    stdout: 'CC',
    stderr: expect.stringMatching(/warning: .* name of document 0; .*--name 1/),
  });
  for (const id of [0, 4]) expect(run(`extract g.fmi ${id}`).stderr).toBe('');
  for (const [args, message] of [
    ['--name X', '2 documents are named "X"; give the id of one: 2, 3'],
    ['--name Y', 'no document is named "Y"'],
    ['X', 'use --name'],
    ['0 --name 1', 'not both'],
    ['--json', 'missing required argument'],
  ]) {
    expect(run(`extract g.fmi ${args}`)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  }
});

test('list escapes control characters', () => {
  const { succeed } = workspace({ 'a.jsonl': '{"text":"x","id":"a\\tb\\u001b[0m"}\n' });
  succeed('build a.jsonl --name-field id -o a.fmi');
  expect(succeed('list a.fmi')).toBe('0\ta\\tb\\x1b[0m\t1\n');
});

test('merge joins files and folders, and drops by glob', () => {
  const files = {
    'a/x.c': 'one',
    'a/x.h': 'two',
    'b/old/y.c': 'three',
    'b/z.c': 'four',
    'parts/README': 'text',
  };
  const { cwd, run, succeed } = workspace(files);
  succeed('build a -o a.fmi');
  succeed('build b -o parts/b.fmi');
  const { status, stderr } = run(
    'merge a.fmi parts -o all.fmi --drop *.h --drop b/old --drop *.rs --sample-rate 4',
  );
  expect(status).toBe(0);
  expect(stderr).toMatch(/^blockfm: warning: --drop \*\.rs matches no document's name\nall.fmi: 2 documents/);
  succeed('build a/x.c b/z.c -o direct.fmi --sample-rate 4');
  expect(readFileSync(join(cwd, 'all.fmi'))).toEqual(readFileSync(join(cwd, 'direct.fmi')));
  expect(run('merge a.fmi -o a/x.c').stderr).toContain('is not an index');
  succeed('merge a.fmi -o a.fmi --count-only');
  expect(run('merge a.fmi -o b.fmi')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('it is count-only'),
  });
});

test('append --replace swaps a changed file', () => {
  const { cwd, run, succeed } = workspace({ 'a.txt': 'old', 'b.txt': 'other' });
  succeed('build a.txt b.txt -o a.fmi');
  writeFileSync(join(cwd, 'a.txt'), 'newer');
  expect(run('append a.fmi a.txt --replace').stderr).toMatch(/^a.fmi: 2 documents/);
  expect(succeed('list a.fmi')).toBe('0\tb.txt\t5\n1\ta.txt\t5\n');
  expect(succeed('count a.fmi old newer')).toBe('0\told\n1\tnewer\n');
});
