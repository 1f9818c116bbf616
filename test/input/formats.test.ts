import { describe, expect, test } from 'vitest';
import { parseFasta } from '../../lib/input/fasta';
import { readDocuments } from '../../lib/input/read-documents';
import { parseLines, plainLineParser } from '../../lib/input/records';
import { LIMITS } from '../../lib/support/limits';
import { collect, readAll, scratchFile } from '../support/input';

const read = (name, content, options) => readAll(scratchFile(name, content), options);

test('text is one document, named by its path, with its line ends as they are', async () => {
  const path = scratchFile('a.txt', 'a\r\n\nb');
  expect((await readAll(path)).documents).toEqual([{ name: path, text: Buffer.from('a\r\n\nb') }]);
  expect((await read('empty', '')).texts).toEqual(['']);
});

test('lines are named by their numbers, and keep their spaces', async () => {
  const path = scratchFile('a', 'a \r\n\r\n b\rc\nd');
  const { documents, texts } = await readAll(path, { format: 'lines' });
  expect(texts).toEqual(['a ', ' b\rc', 'd']);
  expect(documents.map(({ name }) => name)).toEqual([`${path}:1`, `${path}:3`, `${path}:4`]);
});

test('a file with no LF has its lines ended by CR', async () => {
  expect((await read('a', 'a\rb\r', { format: 'lines' })).texts).toEqual(['a', 'b']);
});

describe('jsonl', () => {
  test('the other fields become metadata', async () => {
    const path = scratchFile('a.jsonl', '{"body":"x","text":1,"__proto__":[2]}\n \n\ufeff{"body":""}');
    const { documents } = await readAll(path, { field: 'body' });
    expect(JSON.stringify(documents[0].metadata)).toBe('{"text":1,"__proto__":[2]}');
    expect(documents[1]).toEqual({ name: `${path}:3`, text: Buffer.alloc(0) });
  });

  test('numbers that a double would spoil become strings', async () => {
    const line =
      '{"text":"12345678901234567890","id":-1234567890123456789,"n":[1e999,0.12345678901234567,5]}';
    const { documents, texts } = await read('a.jsonl', line);
    expect(texts).toEqual(['12345678901234567890']);
    expect(documents[0].metadata).toEqual({
      id: '-1234567890123456789',
      n: ['1e999', 0.12345678901234566, 5],
    });
  });

  test.each([
    ['{"text":"x"', /broken JSON.*one whole JSON object/],
    ['{"body":"x"}', /no field 'text' \(it has 'body'\).*--field/],
    ['{"text":null}', /field 'text' must be a string, but is null/],
    ['{"text":12345678901234567890}', /field 'text' must be a string/],
    ['[{"text":"x"}]', /expected a JSON object, but got an array/],
    ['[', /broken JSON.*jq -c/],
    ['null', /expected a JSON object/],
  ])('%s fails with the file and the line', async (line, message) => {
    const error = await read('a.jsonl', `{"text":""}\n\n${line}\n`).catch((error) => error);
    expect(error).toMatchObject({ code: 'ERR_INPUT', message: expect.stringContaining('a.jsonl:3: ') });
    expect(error.message).toMatch(message);
  });

  test('nesting and metadata are limited', async () => {
    const nested = (depth) =>
      `{"text":"${'['.repeat(999)}","a":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`;
    expect((await read('a.jsonl', nested(LIMITS.jsonDepth))).texts).toHaveLength(1);
    await expect(read('a.jsonl', nested(LIMITS.jsonDepth + 1))).rejects.toThrow(/:1: .*nested deeper/);
    const line = JSON.stringify({ text: '', other: 'x'.repeat(LIMITS.labelBytes) });
    await expect(read('a.jsonl', line)).rejects.toThrow(/:1: .*limit of 16.0 MiB/);
  });

  test('a field that no file uses is pointed out', async () => {
    expect((await read('a.json', '{"c":""}', { field: 'b' })).warnings).toEqual([
      expect.stringContaining('--format'),
    ]);
  });
});

test('FASTA records are named by their ids', async () => {
  const path = scratchFile('a.FA', '; note\n>chr1  the first\r\nAC GT\r\n\r\nac\n>empty\n>\nN');
  expect((await readAll(path)).documents).toEqual([
    { name: 'chr1', metadata: { description: 'the first' }, text: Buffer.from('ACGTac') },
    { name: 'empty', text: Buffer.alloc(0) },
    { name: `${path}:7`, text: Buffer.from('N') },
  ]);
});

test.each([
  ['a.fa', '\nACGT\n', 'a.fa:2: expected a FASTA header'],
  ['a.fa', '>a\nAC>b\nGT', "a.fa:2: a '>' inside a sequence"],
  ['a.fq', '>a\nAC', 'a.fq:1: expected a FASTQ header'],
  ['a.fq', '@a\nAC\n+\nII\n@b\nAC\n+\nI', 'a.fq:5: the FASTQ record is cut short'],
  ['a.fq', '@a\nAC\n+\nIII\n', 'a.fq:1: the sequence and the quality'],
  ['a.fq', '@a\nAC\n@b\nAC\n+\nII', "a.fq:1: the FASTQ record has no '+' line"],
])('%s holding %j fails', async (name, content, message) => {
  await expect(read(name, content)).rejects.toThrow(message);
});

test('an endless line is refused at the limit', async () => {
  const piece = Buffer.alloc(2 ** 20, 'x');
  function* endless(start) {
    yield Buffer.from(start);
    for (;;) yield piece;
  }
  const message = 'a:2: the line is longer than the limit of 256.0 MiB';
  await expect(collect(parseLines(endless('x\n'), 'a', plainLineParser('a')))).rejects.toThrow(message);
  await expect(collect(parseFasta(endless('>x\n>'), 'a'))).rejects.toThrow(message);
});

test.each([
  [[7], TypeError, 'path must be a file path'],
  [[['a', null]], TypeError, 'paths[1]'],
  [[['-', '-']], RangeError, 'only once'],
  [['a', { fromat: 'text' }], TypeError, 'fromat'],
  [['a', { format: 'csv' }], RangeError, 'format must be one of'],
  [['a', { field: 1 }], TypeError, 'field must be a string'],
  [['a', { field: [] }], RangeError, 'at least one'],
  [['a', { nameField: 1 }], TypeError, 'nameField'],
  [['a', { skipBad: 'yes' }], TypeError, 'skipBad'],
  [['a', { include: [1] }], TypeError, 'include'],
  [['a', { exclude: '' }], RangeError, 'empty glob'],
  [['a', { include: '!*.o' }], RangeError, "cannot start with '!'"],
  [[['-', '/dev/stdin']], RangeError, 'only once'],
  [['a', { encoding: 'klingon' }], RangeError, 'klingon'],
  [['a', { encoding: 'latin1', format: 'bytes' }], TypeError, 'format bytes'],
  [['a', { onWarning: true }], TypeError, 'onWarning'],
])('misuse %j throws at once', (args, ErrorClass, message) => {
  expect(() => readDocuments(...args)).toThrow(ErrorClass);
  expect(() => readDocuments(...args)).toThrow(message);
});
