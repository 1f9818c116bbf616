// BLOCKFM_FUZZ_SECONDS=60 runs each of these properties for a minute.
import { isUtf8 } from 'node:buffer';
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decode } from '../../lib/input/decode';
import { decompress } from '../../lib/input/decompress';
import { parseFasta } from '../../lib/input/fasta';
import { FastqParser } from '../../lib/input/fastq';
import { Fields } from '../../lib/input/fields';
import { jsonlParser, parseJson } from '../../lib/input/json';
import { readPatterns } from '../../lib/input/read-patterns';
import { badRecordHandler, parseLines, plainLineParser } from '../../lib/input/records';
import { Warnings } from '../../lib/input/warnings';
import { FUZZ_TIMEOUT, fuzz } from '../support/fuzz';
import { bytesOf, collect, inPieces, pieceSizes, scratchFile } from '../support/input';
import { SAMPLE_TEXT, SAMPLE_ZSTD, storedFrame } from '../support/zstd-samples';

const refuse = badRecordHandler(false, new Warnings());

const PARSERS = {
  lines: (pieces) => parseLines(pieces, 'f', plainLineParser('f')),
  jsonl: (pieces) => parseLines(pieces, 'f', jsonlParser('f', new Fields(), refuse)),
  json: (pieces) => parseJson(pieces, 'f', new Fields(), refuse),
  fasta: (pieces) => parseFasta(pieces, 'f'),
  fastq: (pieces) => parseLines(pieces, 'f', new FastqParser('f', refuse)),
};

async function parse(format, bytes, sizes) {
  const documents = (await collect(PARSERS[format](inPieces(bytes, sizes)))).flat();
  return documents.map((document) => ({ ...document, text: Buffer.from(document.text).toString() }));
}

const stringOf = (units, constraints) => fc.string({ unit: fc.constantFrom(...units), ...constraints });
const anyText = fc.string({ unit: 'binary' });
const anyBytes = fc.uint8Array({ maxLength: 60 }).map(Buffer.from);
const lineText = stringOf('ab \t\0é😀\u2028', { minLength: 1, maxLength: 90, size: 'max' });
const layout = fc.record({
  ends: fc.array(fc.constantFrom('\n', '\r\n', '\n\n', '\r\n\r\n'), { minLength: 1 }),
  lastEnd: fc.boolean(),
});
const sequences = fc.array(
  fc.record({
    name: stringOf('ab|>@1', { minLength: 1 }),
    description: fc.constantFrom('', 'x', 'é > y'),
    text: stringOf('ACGTn*-', { maxLength: 50, size: 'max' }),
    width: fc.integer({ min: 1, max: 60 }),
  }),
);

function fileOf(lines, { ends, lastEnd }) {
  const endOf = (i) => (lastEnd || i < lines.length - 1 ? ends[i % ends.length] : '');
  return Buffer.from(lines.map((line, i) => line + endOf(i)).join(''));
}

const wrapped = (text, width) => text.match(new RegExp(`.{1,${width}}`, 'g')) ?? [];
const asDocument = ({ name, description, text }) => ({
  name,
  text,
  metadata: description ? { description } : undefined,
});

function refusal(error) {
  expect(error).toMatchObject({ code: 'ERR_INPUT', message: expect.stringMatching(/^f(:\d+)?: /) });
  return 'refused';
}

describe('generated input', { timeout: FUZZ_TIMEOUT }, () => {
  test('lines come back', () =>
    fuzz(fc.array(lineText), layout, pieceSizes, async (lines, layout, sizes) => {
      expect((await parse('lines', fileOf(lines, layout), sizes)).map(({ text }) => text)).toEqual(lines);
    }));

  test('patterns come back', () => {
    const path = scratchFile('patterns', '');
    return fuzz(fc.array(lineText), layout, async (lines, layout) => {
      writeFileSync(path, fileOf(lines, layout));
      const patterns = (await collect(readPatterns(path))).flatMap(({ bytes, offsets }) =>
        Array.from(offsets.subarray(1), (end, i) => bytes.toString('utf8', offsets[i], end)),
      );
      expect(patterns).toEqual(lines);
    });
  });

  test('JSON records come back', () => {
    const value = fc.jsonValue().filter((value) => !/[^.\d]\d{16}/.test(` ${JSON.stringify(value)}`));
    return fuzz(
      fc.array(fc.record({ text: anyText, value })),
      layout,
      pieceSizes,
      async (records, layout, sizes) => {
        const lines = records.map((record) => JSON.stringify(record));
        const documents = await parse('jsonl', fileOf(lines, layout), sizes);
        expect(documents.map(({ text, metadata }) => JSON.stringify({ text, ...metadata }))).toEqual(lines);
      },
    );
  });

  test('the records of a JSON array come back, however it is laid out', () =>
    fuzz(
      fc.array(
        fc.record({ text: fc.oneof(anyText, stringOf('"\\[]{},')), list: fc.array(fc.array(anyText)) }),
      ),
      fc.constantFrom('', ' ', '\t'),
      pieceSizes,
      async (records, indent, sizes) => {
        const documents = await parse('json', Buffer.from(JSON.stringify(records, null, indent)), sizes);
        expect(documents.map(({ text, metadata }) => ({ text, ...metadata }))).toEqual(records);
      },
    ));

  test('FASTA records come back', () =>
    fuzz(sequences, layout, pieceSizes, async (records, layout, sizes) => {
      const lines = records.flatMap(({ name, description, text, width }) => [
        `>${name} ${description}`,
        ...wrapped(text, width),
      ]);
      expect(await parse('fasta', fileOf(lines, layout), sizes)).toEqual(records.map(asDocument));
    }));

  test('FASTQ records come back, whatever their quality lines start with', () =>
    fuzz(
      sequences,
      fc.constantFrom('@', '+', 'I'),
      layout,
      pieceSizes,
      async (records, quality, layout, sizes) => {
        const lines = records.flatMap(({ name, description, text, width }) => [
          `@${name} ${description}`,
          ...wrapped(text, width),
          '+',
          ...wrapped(quality.repeat(text.length), width),
        ]);
        expect(await parse('fastq', fileOf(lines, layout), sizes)).toEqual(records.map(asDocument));
      },
    ));

  test('any input is parsed or refused, the same however it is cut', () => {
    const tokens = [
      ...'\n\n\r>@+;A {}[]",:\\-1e.\xff\0',
      '{"text":"',
      '"}\n',
      '\\u00e9',
      '\\ud83d',
      '9'.repeat(20),
    ];
    return fuzz(
      fc.constantFrom(...Object.keys(PARSERS)),
      stringOf(tokens),
      pieceSizes,
      async (format, text, sizes) => {
        const bytes = Buffer.from(text, 'latin1');
        const whole = await parse(format, bytes, [bytes.length]).catch(refusal);
        expect(await parse(format, bytes, sizes).catch(refusal)).toEqual(whole);
      },
    );
  });

  test('a character may be cut between pieces', () => {
    const encoders = [
      Buffer.from,
      (text) => Buffer.from(text, 'utf16le'),
      (text) => Buffer.from(text, 'utf16le').swap16(),
    ];
    // A NUL straight after the UTF-16LE mark would make it the UTF-32LE mark.
    const longText = anyText.map((text) => `.${text}${'x'.repeat(64)}${text}`);
    return fuzz(longText, fc.constantFrom(...encoders), pieceSizes, async (text, encode, sizes) => {
      const pieces = inPieces(encode(`\ufeff${text}`), sizes);
      const decoded = await bytesOf(
        decode(pieces, 'f', { encoding: 'utf-8', warnings: new Warnings(undefined) }),
      );
      expect(decoded).toEqual(Buffer.from(text));
    });
  });

  test('the warning comes exactly for invalid UTF-8', () =>
    fuzz(
      anyText,
      fc.uint8Array({ maxLength: 2 }),
      anyText,
      pieceSizes,
      async (before, middle, after, sizes) => {
        const bytes = Buffer.concat([
          Buffer.from(`first line\n${'x'.repeat(64)}${before}`),
          middle,
          Buffer.from(after),
        ]);
        const messages = [];
        const warnings = new Warnings((message) => messages.push(message));
        expect(await bytesOf(decode(inPieces(bytes, sizes), 'f', { encoding: 'utf-8', warnings }))).toEqual(
          bytes,
        );
        warnings.finish();
        expect(messages).toHaveLength(isUtf8(bytes) ? 0 : 1);
      },
    ));

  test('archives of several members come back', () => {
    const pack = fc.constantFrom(
      (part) => gzipSync(part),
      (part) => storedFrame([part, Buffer.alloc(0)]),
    );
    return fuzz(fc.array(anyBytes, { maxLength: 4 }), pack, pieceSizes, async (randomParts, pack, sizes) => {
      const parts = [Buffer.from('text'), ...randomParts];
      expect(
        await bytesOf(decompress(inPieces(Buffer.concat(parts.map(pack)), sizes), 'f', new Warnings())),
      ).toEqual(Buffer.concat(parts));
    });
  });

  test('a damaged archive gives the right text or an error', () => {
    const archives = fc.constantFrom(SAMPLE_ZSTD, gzipSync(SAMPLE_TEXT));
    return fuzz(archives, fc.nat(), fc.integer({ min: 1, max: 255 }), async (archive, place, bits) => {
      const damaged = Buffer.from(archive);
      damaged[4 + (place % (archive.length - 4))] ^= bits;
      const result = await bytesOf(decompress([damaged], 'f', new Warnings())).then(String, refusal);
      expect(result === 'refused' || result === SAMPLE_TEXT).toBe(true);
    });
  });
});
