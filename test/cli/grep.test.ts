import { expect, test } from 'vitest';
import { workspace } from '../support/cli';

const FILES = {
  'src/a.c': 'int lock;\nunlock();\n\nx\ny\nlock(lock);',
  'src/b.h': 'LOCK\r\nlock\r\n',
  'src/data.bin': Buffer.from('lock\n\0lock\nlock\n'),
  'src/latin.txt': Buffer.from('caf\xe9 \x1b[2J lock\n', 'latin1'),
};

function built() {
  const cli = workspace(FILES);
  cli.succeed('build src -o x.fmi --format bytes');
  return cli;
}

test('grep prints lines, context, names and counts as ripgrep does', () => {
  const cli = built();
  expect(cli.run('grep x.fmi lock').bytes.toString('latin1').split('\n')).toEqual([
    'src/a.c:1:int lock;',
    'src/a.c:2:unlock();',
    'src/a.c:6:lock(lock);',
    'src/b.h:2:lock\r',
    'src/data.bin:1:lock',
    'src/data.bin: binary file matches (found "\\0" byte around offset 5)',
    'src/latin.txt:1:caf\xe9 \x1b[2J lock',
    '',
  ]);
  expect(cli.succeed('grep x.fmi -w -C 1 -g *.[ch] lock').split('\n')).toEqual([
    'src/a.c:1:int lock;',
    'src/a.c-2-unlock();',
    '--',
    'src/a.c-5-y',
    'src/a.c:6:lock(lock);',
    '--',
    'src/b.h-1-LOCK\r',
    'src/b.h:2:lock\r',
    '',
  ]);
  expect(cli.succeed('grep x.fmi -ic -g !*.txt ^lock')).toBe('src/a.c:1\nsrc/b.h:2\nsrc/data.bin:2\n');
  expect(cli.succeed('grep x.fmi -lF k(')).toBe('src/a.c\n');
  expect(cli.succeed('grep x.fmi -l -g *.h -g *.c -g !a.* .')).toBe('src/b.h\n');
  expect(cli.succeed('grep x.fmi -a -A 1 \\x00')).toBe('src/data.bin:2:\0lock\nsrc/data.bin-3-lock\n');
  expect(cli.json('grep x.fmi --edits 1 unlck')).toEqual([
    { document: 0, name: 'src/a.c', line: 2, text: 'unlock();', matches: [{ start: 0, end: 6 }] },
  ]);
});

test('a whole word touches no letter of any script', () => {
  const cli = workspace({ a: 'café\n“caf”\n的caf\ncaf_\n𐐀caf caf\n' });
  cli.succeed('build a -o x.fmi');
  expect(cli.json('grep x.fmi -w caf').map(({ line, matches }) => [line, matches.length])).toEqual([
    [2, 1],
    [5, 1],
  ]);
});

test('on a terminal it has colours, and text stays text', () => {
  expect(built().onTerminal('grep x.fmi -g *.txt lock').stdout).toBe(
    '\x1b[35msrc/latin.txt\x1b[0m:\x1b[32m1\x1b[0m:caf\ufffd \\x1b[2J \x1b[1;31mlock\x1b[0m\n',
  );
});

test('its status is 1 for no match, and 2 for any error', () => {
  const cli = built();
  expect(cli.run('grep x.fmi absent')).toMatchObject({ status: 1, stdout: '', stderr: '' });
  expect(cli.run('grep x.fmi ^$')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('empty stretch'),
  });
  for (const args of ['grep x.fmi (', 'grep missing.fmi a', 'grep x.fmi (?=a)'])
    expect(cli.run(args).status, args).toBe(2);
});

test('find lists documents, with the total of a page and metadata', () => {
  const cli = workspace({
    'a.jsonl': '{"text":"cat and dog","year":1}\n{"text":"Cat dog"}\n{"text":"cat, cow"}\n',
  });
  cli.succeed('build a.jsonl -o x.fmi');
  expect(cli.succeed('find x.fmi -i --all cat --all dog --within 5')).toBe('1\ta.jsonl:2\t2\n');
  expect(cli.succeed('find x.fmi --regex --any c.w --any d.g --none C')).toBe(
    '0\ta.jsonl:1\t1\n2\ta.jsonl:3\t1\n',
  );
  expect(cli.run('find x.fmi cat --limit 1 --json')).toMatchObject({
    stdout: '{"document":0,"name":"a.jsonl:1","count":1,"metadata":{"year":1}}\n',
    stderr: 'showing 1 of 2 documents\n',
  });
  expect(cli.run('find x.fmi').status).toBe(2);
});
