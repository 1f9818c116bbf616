import { writeFileSync } from 'node:fs';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { parquetMetadata } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { loadLibrary } from '../../lib/input/parquet/library';
import { checkHeader, unpackPage } from '../../lib/input/parquet/page';
import { readDocuments } from '../../lib/input/read-documents';
import { inputProgressOf } from '../../lib/support/input-progress';
import { FUZZ_TIMEOUT, fuzz } from '../support/fuzz';
import { readAll, scratchFile } from '../support/input';
import { folderOf } from '../support/scratch';
import { storedFrame } from '../support/zstd-samples';

const compressors = {
  GZIP: gzipSync,
  BROTLI: brotliCompressSync,
  ZSTD: (page) => storedFrame([Buffer.from(page)]),
};

function parquetOf(columns, options) {
  const columnData = Object.entries(columns).map(([name, data]) => ({ name, data }));
  return Buffer.from(parquetWriteBuffer({ columnData, compressors, ...options }));
}

const string = (name) => ({ name, type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'OPTIONAL' });

const CHAT_SCHEMA = [
  { name: 'root', num_children: 3 },
  string('text'),
  { name: 'id', type: 'INT32', repetition_type: 'REQUIRED' },
  { name: 'turns', converted_type: 'LIST', repetition_type: 'OPTIONAL', num_children: 1 },
  { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
  { name: 'element', repetition_type: 'OPTIONAL', num_children: 2 },
  string('by'),
  string('say'),
];

function chatsOf(rows, options) {
  const columns = ['text', 'id', 'turns'].map((name) => [name, rows.map((row) => row[name])]);
  return parquetOf(Object.fromEntries(columns), { schema: CHAT_SCHEMA, ...options });
}

test('rows come back, whatever the codec and wherever pages and row groups end', {
  timeout: FUZZ_TIMEOUT,
}, () => {
  const path = scratchFile('data', '');
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\ufeffsame', ''));
  const turns = fc.option(fc.array(fc.record({ by: fc.option(text), say: text }), { maxLength: 4 }));
  const layout = fc.record({
    codec: fc.constantFrom('UNCOMPRESSED', 'SNAPPY', 'GZIP', 'ZSTD'),
    pageSize: fc.integer({ min: 1, max: 200 }),
    rowGroupSize: fc.integer({ min: 3, max: 20 }),
  });
  return fuzz(fc.array(fc.record({ text, id: fc.nat(), turns })), layout, async (rows, options) => {
    writeFileSync(path, chatsOf(rows, options));
    expect((await readAll(path)).documents).toEqual(
      rows.map(({ text, ...metadata }, i) => ({
        text: Buffer.from(text),
        name: `${path}:${i + 1}`,
        metadata,
      })),
    );
  });
});

test('fields are paths, as in JSONL', async () => {
  const turns = [
    { by: 'a', say: 'east' },
    { by: 'b', say: 'west' },
  ];
  const path = scratchFile('a', chatsOf([{ text: 'title', id: 7, turns }], { codec: 'BROTLI' }));
  expect((await readAll(path, { field: ['text', 'turns[].say'], nameField: 'id' })).documents).toEqual([
    {
      text: Buffer.from('title\neast\nwest'),
      name: '7',
      metadata: { id: 7, turns: [{ by: 'a' }, { by: 'b' }] },
    },
  ]);
  await expect(readAll(path, { field: 'body', skipBad: true })).rejects.toThrow(
    /no field 'body' \(it has 'text', 'id'/,
  );
});

test('values become JSON, and a text keeps its bytes', async () => {
  const bytes = Uint8Array.of(0xff, 0);
  const file = parquetOf({
    text: [bytes],
    small: [5n],
    large: [2n ** 60n],
    score: [Number.NaN],
    day: [new Date(0)],
    picture: [bytes],
  });
  const { documents, warnings } = await readAll(scratchFile('a', file));
  expect(documents[0].text).toEqual(Buffer.from(bytes));
  expect(documents[0].metadata).toEqual({
    small: 5,
    large: '1152921504606846976',
    score: 'NaN',
    day: '1970-01-01T00:00:00.000Z',
    picture: null,
  });
  expect(warnings).toEqual([
    expect.stringContaining('not valid UTF-8'),
    expect.stringContaining('binary values'),
  ]);
});

test('a null text is a bad record', async () => {
  const path = scratchFile('a', parquetOf({ text: ['one', null, 'two'] }));
  await expect(readAll(path)).rejects.toThrow(/a: row 2: .*--skip-bad/);
  expect(await readAll(path, { skipBad: true })).toMatchObject({
    texts: ['one', 'two'],
    warnings: [expect.stringContaining('row 2')],
  });
});

test('shards are read among side files, and under gzip', async () => {
  const root = folderOf({
    'README.md': '# A data set',
    _SUCCESS: '',
    'a.parquet': parquetOf({ text: ['one'] }),
    'b.parquet.gz': gzipSync(parquetOf({ text: ['two'] })),
    'scores.parquet': parquetOf({ score: [1] }),
  });
  expect(await readAll(root, { format: 'parquet' })).toMatchObject({
    texts: ['one', 'two'],
    warnings: [expect.stringContaining('scores')],
  });
  expect((await readAll(root)).texts).toEqual(['# A data set', '', 'one', 'two']);
});

test('a row group is not read all at once', async () => {
  const text = Array.from({ length: 4000 }, (_, i) => `${i}`.padEnd(1000));
  const file = parquetOf({ text }, { codec: 'UNCOMPRESSED', pageSize: 2 ** 16, rowGroupSize: text.length });
  const corpus = readDocuments(scratchFile('a', file));
  const documents = corpus[Symbol.asyncIterator]();
  await documents.next();
  expect(inputProgressOf(corpus).done).toBeLessThan(file.length / 4);
  await documents.return();
});

test('a cut file is an error', async () => {
  const file = parquetOf({ text: ['one', 'two'] });
  for (let length = 0; length < file.length; length += 7) {
    await expect(readAll(scratchFile('a.parquet', file.subarray(0, length)))).rejects.toThrow('cut short');
  }
  await expect(readAll(scratchFile('a.parquet', 'text'))).rejects.toThrow('not a Parquet file');
});

test('a page that would make the library fill the heap, or loop, is refused', async () => {
  const file = parquetOf({ text: Array(99).fill('a').with(0, null) }, { codec: 'UNCOMPRESSED' });
  const { meta_data: column } = parquetMetadata(Uint8Array.from(file).buffer).row_groups[0].columns[0];
  const page = { view: new DataView(file.buffer, file.byteOffset), offset: Number(column.data_page_offset) };
  const header = parquetHeader(page);
  const version2 = { ...header.data_page_header_v2, repetition_levels_byte_length: undefined };
  expect(() => checkHeader({ ...header, data_page_header_v2: version2 })).toThrow('header is wrong');
  file.set([0xfe, 0xff, 0xff, 0xff, 0x07], page.offset);
  await expect(readAll(scratchFile('a', file))).rejects.toThrow('a run is longer than its page');
});

test('deltas are read, and a negative number of miniblocks in either header is refused', async () => {
  const texts = Array.from({ length: 300 }, (_, i) => `row ${i * i}`);
  const columnData = [{ name: 'text', data: texts, encoding: 'DELTA_BYTE_ARRAY' }];
  const file = Buffer.from(parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED' }));
  expect((await readAll(scratchFile('a', file))).texts).toEqual(texts);
  // Blocks of 128 in 4 miniblocks, and 300 values.
  const header = Buffer.of(0x80, 0x01, 0x04, 0xac, 0x02);
  for (const at of [file.indexOf(header), file.lastIndexOf(header)]) {
    const crafted = Buffer.from(file);
    crafted.set([0xff, 0xff, 0xff, 0xff, 0x0f, 1, 1, 1], at + 2);
    await expect(readAll(scratchFile('a', crafted))).rejects.toThrow('the header of some deltas is wrong');
  }
});

/** Of an uncompressed file with one flat column. The writer knows only version 2. */
async function firstPageAsVersion1(file) {
  const { buffer } = new Uint8Array(file);
  const reader = { view: new DataView(buffer), offset: 4 };
  const { uncompressed_page_size: size, data_page_header_v2: details } = parquetHeader(reader);
  const page = Buffer.concat([Buffer.alloc(4), file.subarray(reader.offset, reader.offset + size)]);
  page.writeUInt32LE(details.definition_levels_byte_length);
  const library = await loadLibrary();
  const root = library.parquetSchema(parquetMetadata(buffer));
  const v1 = { type: 'DATA_PAGE', uncompressed_page_size: page.length, data_page_header: details };
  return { library, page, v1, decoder: { schemaPath: [root, root.children[0]], codec: 'UNCOMPRESSED' } };
}

test('a wrong count of deltas does not hide the header after them', async () => {
  const data = Array.from({ length: 400 }, (_, i) => (i % 4 === 0 ? null : `row ${i * i}`));
  const columnData = [{ name: 'text', data, encoding: 'DELTA_BYTE_ARRAY' }];
  const file = Buffer.from(parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED' }));
  const header = Buffer.of(0x80, 0x01, 0x04, 0xac, 0x02);
  const [first, second] = [file.indexOf(header), file.lastIndexOf(header)];
  // A count of 1, in two bytes.
  file.set([0x81, 0x00], first + 3);
  const read = () => readAll(scratchFile('a', file), { skipBad: true });
  expect((await read()).texts).toEqual(data.filter((text) => text !== null));
  file.set([0xff, 0xff, 0xff, 0xff, 0x0f, 1, 1, 1], second + 2);
  await expect(read()).rejects.toThrow('the header of some deltas is wrong');

  // As a page of version 1, whose nulls are known only from its levels.
  const { library, page, v1, decoder } = await firstPageAsVersion1(file);
  const unpack = () => unpackPage(library, page, v1, decoder, data.length);
  expect(unpack).toThrow('the header of some deltas is wrong');
  page.set([...header, 0, 0, 0, 0, 0], page.indexOf(Buffer.of(0x80, 0x01, 0xff, 0xff)));
  expect(unpack()).toEqual(page);
});

test('damage anywhere gives all the rows or an input error', { timeout: FUZZ_TIMEOUT }, () => {
  const path = scratchFile('a.parquet', '');
  const rows = Array.from({ length: 30 }, (_, id) => ({
    text: `row ${id % 7}`,
    id,
    turns: [{ by: 'a', say: `${id}` }],
  }));
  const files = ['UNCOMPRESSED', 'SNAPPY', 'ZSTD'].map((codec) =>
    chatsOf(rows, { codec, pageSize: 64, rowGroupSize: 20 }),
  );
  const deltas = [{ name: 'text', data: rows.map(({ text }) => text), encoding: 'DELTA_BYTE_ARRAY' }];
  files.push(Buffer.from(parquetWriteBuffer({ columnData: deltas, codec: 'UNCOMPRESSED' })));
  return fuzz(
    fc.constantFrom(...files),
    fc.nat(),
    fc.integer({ min: 1, max: 255 }),
    async (file, place, bits) => {
      writeFileSync(path, file.with(place % file.length, file[place % file.length] ^ bits));
      const outcome = await readAll(path).then(
        ({ texts }) => texts.length,
        ({ code }) => code,
      );
      expect([rows.length, 'ERR_INPUT']).toContain(outcome);
    },
  );
});
