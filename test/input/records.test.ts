import { describe, expect, test } from 'vitest';
import { readAll, scratchFile } from '../support/input';

const read = (name, content, options) => readAll(scratchFile(name, content), options);
const readRecord = (record, options) => read('a.jsonl', JSON.stringify(record), options);

describe('fields', () => {
  const record = {
    id: 'x1',
    q: 'north',
    none: null,
    turns: [{ say: 'east', by: 1 }, { say: null }, { by: 2 }, { say: 'west' }],
    src: { body: 'up', 'a.b': 'inner dot' },
    grid: [['a', 'b'], [], ['c']],
    'x.y': 'dotted',
    x: { y: 'nested' },
  };

  test.each([
    [['src.body', 'q'], 'up\nnorth'],
    ['turns[].say', 'east\nwest'],
    ['turns[3].say', 'west'],
    ['grid[][]', 'a\nb\nc'],
    ['x.y', 'dotted'],
    ['src.a.b', 'inner dot'],
    [['none', 'q'], 'north'],
  ])('%j gives %j', async (field, text) => {
    expect((await readRecord(record, { field })).texts).toEqual([text]);
  });

  test.each([
    [{ field: ['q', 'typo'] }, "no field 'typo'"],
    [{ field: 'turns[].typo' }, "no field 'turns[].typo'"],
    [{ field: 'turns[].by' }, 'must be a string, but is 1'],
    [{ field: 'grid' }, "such as 'grid[]'"],
    [{ field: 'constructor' }, 'no field'],
    [{ field: ['none', 'none'] }, 'but is null'],
    [{ field: 'q', nameField: 'typo' }, '--name-field'],
    [{ field: 'q', nameField: 'src' }, 'a string or a number'],
  ])('%j is refused', async (options, message) => {
    await expect(readRecord(record, options)).rejects.toThrow(message);
  });

  test('the metadata is what is not text, and the name keeps its digits', async () => {
    const line = '{"m":{"id":12345678901234567890},"q":"a","turns":[{"say":"b","by":1}]}';
    const { documents } = await read('a.jsonl', line, { field: ['q', 'turns[].say'], nameField: 'm.id' });
    const id = '12345678901234567890';
    expect(documents).toEqual([
      { text: Buffer.from('a\nb'), name: id, metadata: { m: { id }, turns: [{ by: 1 }] } },
    ]);
  });

  test('bytes that are not UTF-8 are kept along a path', async () => {
    const line = Buffer.from('{"a":{"b":"\xe9"},"c":"\\u00e9","n":NaN}', 'latin1');
    const { documents } = await read('a.jsonl', line, { field: ['a.b', 'c'] });
    expect(documents[0].text).toEqual(Buffer.of(0xe9, 0x0a, 0xc3, 0xa9));
  });
});

test('NaN and Infinity are strings in the metadata, and never a text', async () => {
  const { documents } = await read('a.jsonl', '{"text":"NaN, Infinity","n":[NaN,Infinity,-Infinity]}');
  expect(documents).toMatchObject([
    { text: Buffer.from('NaN, Infinity'), metadata: { n: ['NaN', 'Infinity', '-Infinity'] } },
  ]);
  await expect(read('a.jsonl', '{"text":NaN}')).rejects.toThrow('must be a string');
  await expect(read('a.jsonl', '{"text":"",NaN:1}')).rejects.toThrow('broken JSON');
});

describe('json', () => {
  test('records are named by their number', async () => {
    const path = scratchFile('a', '[{"text":"a"},{"text":"b","n":1}]\n[]\n{"text":"c"}');
    expect((await readAll(path, { format: 'json' })).documents).toEqual([
      { name: `${path}:1`, text: Buffer.from('a') },
      { name: `${path}:2`, text: Buffer.from('b'), metadata: { n: 1 } },
      { name: `${path}:3`, text: Buffer.from('c') },
    ]);
  });

  test('an array that is cut anywhere is an error, even with skipBad', async () => {
    const whole = '[{"text":"a]"}, 5, {"text":"b"}]';
    for (let length = 1; length < whole.length; length++) {
      await expect(read('a', whole.slice(0, length), { format: 'json', skipBad: true })).rejects.toThrow(
        'cut short',
      );
    }
  });
});

test.each([
  ['jsonl', '{"text":"AC"}\n{"text":null}\n\0\0\0\0\n{"te\n{"text":"GT"}\n', 3, 'a:2'],
  ['json', '[{"text":"AC"},\n"x", {"text":1}, {"text":"GT"}, null]', 3, 'a:2: record 2'],
  ['fastq', '@a\nAC\n+\nII\n@b\nAAAAAAAA\n+\nIII\n@c\nAA\n@d\nGT\n+\nII\n@e\nAA', 3, 'a:5'],
  ['fastq', '@a\nAC\n+\nII\nAA\n+\n@I\n@d\nGT\n+\nII\n', 1, 'a:5'],
])('skipBad passes over the bad records of %s %j', async (format, content, count, place) => {
  await expect(read('a', content, { format })).rejects.toThrow(new RegExp(`${place}: .*--skip-bad`));
  expect(await read('a', content, { format, skipBad: true })).toMatchObject({
    texts: ['AC', 'GT'],
    warnings: [expect.stringMatching(`^${count} bad record.*${place}: `)],
  });
});

test.each([false, true])(
  'quality may be wrapped where the sequence is not, with skipBad %s',
  async (skipBad) => {
    const content = '@a\nACGTACGT\n+\nIII\n@II\n@I\n@b\nAC\n+\nII\n';
    expect(await read('a.fq', content, { skipBad })).toMatchObject({
      texts: ['ACGTACGT', 'AC'],
      warnings: [],
    });
  },
);

test('comments and white space never become sequence', async () => {
  expect((await read('a.fa', '>s1\nAC\n# a note\nGT\n')).texts).toEqual(['ACGT']);
  expect((await read('a.fq', '@a\nAC G\tT\n+\nIIII\n@b\nAC GT \n+\nII II \n')).texts).toEqual([
    'ACGT',
    'ACGT',
  ]);
  await expect(read('a.fq', '@a\nAC GT\n+\nIIIII\n')).rejects.toThrow('differ in length');
});
