import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readAll, scratchFile } from '../support/input';

const read = (name, content, options) => readAll(scratchFile(name, content), options);

const PROTEIN = 'MKWVTFISLLFLFSSAYSRGVFRR';

test.each([
  ['DNA', '>s1\nAAGA\nTCAA\n', ['AAGATCAA']],
  [
    'DNA behind comments',
    '# made by a tool\n; twice\n\n> s1\r\nacgtnacgtnacgtnacgtn\r\n',
    ['acgtnacgtnacgtnacgtn'],
  ],
  ['protein', `>sp|P02768 albumin\n${PROTEIN}\n`, [PROTEIN]],
  ['short peptides', '>a\nMKW\n>b\nFISL\n', ['MKW', 'FISL']],
  ['FASTQ', '@r1\nACGT\n+\nGGGG\n@r2\nAC\n+r2\n@I\n', ['ACGT', 'AC']],
  ['one JSON record', '{"id":1,"text":"caf\\u00e9"}', ['café']],
  ['JSON records with NaN', '{"n":NaN,"text":"a"}\n{"text":"b"}\n', ['a', 'b']],
])('%s is known by its content, under any name, compression and mark', async (_, content, texts) => {
  for (const bytes of [content, gzipSync(content), Buffer.from(`\ufeff${content}`, 'utf16le')]) {
    expect(await read('data.txt', bytes)).toMatchObject({ texts, warnings: [] });
  }
  expect(await read('data.txt', content, { format: 'text' })).toMatchObject({
    texts: [content],
    warnings: [],
  });
});

test('a first record that is longer than any one read is still recognised', async () => {
  const long = 'ACGT'.repeat(300_000);
  for (const content of [`{"text":"${long}"}\n`, `@r\n${long}\n+\n${long}\n`, `>s\n${long}`]) {
    const { texts } = await read('data', content);
    expect(texts.map((text) => text === long)).toEqual([true]);
  }
});

test.each([
  ['package.json', '{\n  "name": "blockfm",\n  "version": "1.0.0"\n}\n'],
  ['package.json', '{"name":"blockfm"}\n'],
  ['mail', '> Shall we meet at ten?\n\nThanks\n'],
  ['mail', '>From what you say, it is late.\nIt is, and I am sorry.\n'],
  ['run.bat', '@echo off\nset A=1\n'],
  ['fix.patch', '@@ -1 +1 @@\n-a\n+b\n'],
  ['setup.ini', '[section]\nkey=1\n'],
  ['numbers.json', '[1, 2, 3]'],
  ['genes', 'PAR1\nPAR2\n'],
  ['compiled.fas', 'FAS4-FILE ; Do not change it!'],
])('%s holding %j is text', async (name, content) => {
  expect(await read(name, content)).toMatchObject({ texts: [content], warnings: [] });
});

test.each([
  ['[\n {"text": "na\\u00efve"}\n]', 'to json'],
  ['{\n "text": "a"\n}\n', 'to json'],
  ['{"body":"a"}\n{"body":"b"}\n', '--field'],
  ['// exported today\n{"text":"a"}\n', 'to jsonl'],
  ['My primers\n\n>p1\nACGT\n', 'to fasta'],
  ['>p1\nmkwvtfisll\n', 'to fasta'],
  ['@r1\nACGT\n+\nII\n', 'to fastq'],
  [`${'a.txt'.padEnd(257, '\0')}ustar\0`, 'tar -xf'],
])('%j stays text, with a warning that names the flag', async (content, advice) => {
  const { texts, warnings } = await read('data', content);
  expect(texts).toEqual([content]);
  expect(warnings).toEqual([expect.stringMatching(`(?=.*--format).*${advice}`)]);
  expect((await read('data', content, { format: 'text' })).warnings).toEqual([]);
});

test.each(['a.fas', 'a.FSA', 'a.mpfa.gz'])(
  'the extension of %s settles what the content leaves open',
  async (name) => {
    expect(await read(name, '>p1\nmkw\nvtf\n')).toMatchObject({ texts: ['mkwvtf'], warnings: [] });
  },
);

test('naming the field settles JSON', async () => {
  for (const content of [
    '[{"q":"a"},{"q":"b"}]',
    '{\n "q": "a"\n}\n{\n "q": "b"\n}',
    '{"q":"a"}\n{"q":"b"}',
  ]) {
    for (const name of ['a.json', 'a.jsonl']) {
      expect(await read(name, content, { field: 'q' })).toMatchObject({ texts: ['a', 'b'], warnings: [] });
    }
  }
});

test('records that were known by their content fail like any others', async () => {
  await expect(read('a.json.gz', gzipSync('{"text":"a"}\n{"te'))).rejects.toThrow('a.json.gz:2: broken JSON');
});

test('a Git LFS pointer is an error, unless bytes are asked for', async () => {
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${'0'.repeat(64)}\nsize 9\n`;
  for (const [name, format] of [['a.json.gz'], ['a.parquet'], ['a', 'lines']]) {
    await expect(read(name, pointer, { format })).rejects.toMatchObject({
      code: 'ERR_INPUT',
      message: expect.stringContaining('git lfs pull'),
    });
  }
  expect((await read('a', pointer, { format: 'bytes' })).texts).toEqual([pointer]);
});
