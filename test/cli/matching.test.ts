import { expect, test } from 'vitest';
import { workspace } from '../support/cli';

const GENOME = '>chr1 first\nTTGACGTAAccgtc\n>chr2\nGACNTGACGA\n';

function built(files, input) {
  const cli = workspace(files);
  cli.succeed(`build ${input} -o x.fmi`);
  return cli;
}

test('count takes each kind of query, as arguments or from a file', () => {
  const cli = built({ a: 'The cat, the CAT, a cot.', list: 'c.t\n\\bthe\n' }, 'a');
  expect(cli.succeed('count x.fmi -i cat the')).toBe('2\tcat\n2\tthe\n');
  expect(cli.succeed('count x.fmi --mismatches 1 cat')).toBe('2\tcat\n');
  expect(cli.succeed('count x.fmi --edits 1 cort')).toBe('1\tcort\n');
  expect(cli.succeed('count x.fmi --regex -i --patterns list')).toBe('3\tc.t\n2\t\\bthe\n');
});

test('search takes many patterns, and prints BED', () => {
  const cli = built({ 'g.fa': GENOME, 'p.fa': '>fwd\nGACGT\n>none\nCCCCC\n', list: 'GACGK\n' }, 'g.fa');
  expect(cli.succeed('search x.fmi --dna --mismatches 1 --patterns p.fa --bed').split('\n')).toEqual([
    'chr1\t2\t7\tfwd\t0\t+',
    'chr1\t3\t8\tfwd\t1\t-',
    'chr1\t9\t14\tfwd\t1\t-',
    'chr2\t0\t5\tfwd\t1\t+',
    'chr2\t5\t10\tfwd\t1\t+',
    '',
  ]);
  expect(cli.succeed('search x.fmi GACGT --bed')).toBe('chr1\t2\t7\tGACGT\t0\t.\n');
  expect(cli.succeed('search x.fmi --dna --strand - --patterns list --context 1')).toBe(
    '0\tchr1\t9\tAccgtc\tGACGK\t-\n',
  );
  expect(cli.json('search x.fmi --patterns p.fa --context 0')).toEqual([
    { document: 0, name: 'chr1', offset: 2, before: '', match: 'GACGT', after: '', pattern: 'fwd' },
  ]);
});

test('search adds metadata on request', () => {
  const cli = built({ 'a.jsonl': '{"text":"one","year":1957}\n{"text":"bone"}\n' }, 'a.jsonl');
  expect(cli.json('search x.fmi one --metadata').map((hit) => hit.metadata)).toEqual([{ year: 1957 }, null]);
  expect(cli.succeed('search x.fmi --regex ^one --metadata')).toBe('0\ta.jsonl:1\t0\tone\t{"year":1957}\n');
});

test('a terminal is told when only the case differs', () => {
  const cli = built({ a: 'The Church' }, 'a');
  for (const command of ['search', 'count']) {
    expect(cli.onTerminal(`${command} x.fmi church`).stderr).toContain(
      '"church" has 1 hit in another letter case; add -i',
    );
    expect(cli.run(`${command} x.fmi church`).stderr).toBe('');
  }
  expect(cli.onTerminal('search x.fmi chapel').stderr).toBe('no hits\n');
});

test('a bad query is misuse, and says where', () => {
  const cli = built({ a: 'text', empty: '' }, 'a');
  for (const [args, message] of [
    ['search x.fmi --regex a(b', /at character 4: unterminated group/],
    ['count x.fmi --regex --dna --patterns empty', /dna applies/],
    ['search x.fmi a --bed --json', /cannot be used with/],
    ['search x.fmi', /give a pattern/],
  ]) {
    expect(cli.run(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  }
});
