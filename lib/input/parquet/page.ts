// Levels and dictionary indexes are stored as runs, each behind its length. The library believes any length,
// so one damaged byte would have it fill the heap. A page is unpacked and its runs are checked here first.
//
//   version 1:  packed( size, repetition runs | size, definition runs | values )
//   version 2:  repetition runs | definition runs | packed( values )
import type { PageHeader } from 'hyparquet' with { 'resolution-mode': 'import' };
import type { ColumnDecoder, Library } from './library';

/** Writers pad the last run of a page. */
const MOST_PADDING = 2 ** 16;
const SIZE_BYTES = 4;
/** Far beyond any writer's pages, and short of what would exhaust the heap. */
const MOST_VALUES = 2 ** 25;
const MOST_BYTES = 2 ** 30;

/** Gives the number of values. The library passes on whatever it found in a field, and loops on a missing one. */
export function checkHeader(header: PageHeader): number {
  const { uncompressed_page_size: size, data_page_header_v2: version2 } = header;
  const details = [header.dictionary_page_header, header.data_page_header, version2];
  const [only, other] = details.filter((detail) => detail !== undefined);
  const values = other === undefined ? (only?.num_values ?? -1) : -1;
  const bounds = [
    [size, MOST_BYTES],
    [values, header.type === 'DICTIONARY_PAGE' ? Math.min(MOST_VALUES, 8 * size + 1) : MOST_VALUES],
  ];
  if (version2 !== undefined) {
    const { repetition_levels_byte_length: repetition, definition_levels_byte_length: definition } = version2;
    bounds.push([version2.num_nulls, values], [repetition, size], [definition, size]);
  }
  if (bounds.every(([count, most]) => Number.isInteger(count) && count >= 0 && count <= most)) return values;
  throw new Error("a page's header is wrong, or the page is too large");
}

/** The number, and the offset after it. */
function readVarint(page: Buffer, start: number): [number, number] {
  let value = 0;
  let offset = start;
  for (let scale = 1, hasMore = true; hasMore; scale *= 128) {
    hasMore = page[offset] >= 128;
    value += (page[offset++] & 127) * scale;
  }
  return [value, offset];
}

/**
 * The library reads these sizes as signed, and would go back over the same bytes for ever. It takes as many
 * deltas as there are values `present`, whatever their header says. Gives the end.
 */
function checkDeltas(page: Buffer, start: number, present: number): number {
  const [blockSize, afterSize] = readVarint(page, start);
  const [miniblocks, afterMiniblocks] = readVarint(page, afterSize);
  const [, afterCount] = readVarint(page, afterMiniblocks);
  const each = blockSize / miniblocks;
  const isSound = blockSize <= MOST_VALUES && each >= 8 && each % 8 === 0;
  if (start < page.length && !isSound) {
    throw new Error('the header of some deltas is wrong');
  }
  let [, offset] = readVarint(page, afterCount);
  for (let seen = 1; seen < present && offset < page.length; ) {
    const [, widths] = readVarint(page, offset);
    offset = widths + miniblocks;
    for (let i = 0; i < miniblocks && seen < present; i++, seen += each)
      offset += (each * page[widths + i]) / 8;
  }
  return offset;
}

function checkRuns(page: Buffer, start: number, bitsEach: number, values: number): void {
  let offset = start;
  for (let seen = 0; seen < values && offset < page.length; ) {
    const [header, afterHeader] = readVarint(page, offset);
    offset = afterHeader;
    const isPacked = header % 2 === 1;
    const length = Math.floor(header / 2) * (isPacked ? 8 : 1);
    if (!(length <= values + MOST_PADDING) || bitsEach > 32) throw new Error('a run is longer than its page');
    // The library takes a byte for a packed run even if it is empty.
    offset += isPacked ? Math.max(1, (length * bitsEach) / 8) : Math.ceil(bitsEach / 8);
    seen += length;
  }
}

/** Gives where the values start. */
function checkLevels(
  library: Library,
  page: Buffer,
  header: PageHeader,
  { schemaPath }: ColumnDecoder,
  values: number,
): number {
  const version2 = header.data_page_header_v2;
  const sizes = version2 && [version2.repetition_levels_byte_length, version2.definition_levels_byte_length];
  let offset = 0;
  for (const [i, highest] of library.highestLevels(schemaPath).entries()) {
    if (highest > 0) checkRuns(page, offset + (sizes ? 0 : SIZE_BYTES), 32 - Math.clz32(highest), values);
    if (sizes) offset += sizes[i];
    else if (highest > 0) offset += SIZE_BYTES + page.readUInt32LE(offset);
  }
  return offset;
}

/** The values that are not null. The levels must have been checked. */
function countPresent(
  library: Library,
  page: Buffer,
  { data_page_header_v2: version2 }: PageHeader,
  { schemaPath }: ColumnDecoder,
  values: number,
): number {
  if (version2) return values - version2.num_nulls;
  const [repetition, definition] = library.highestLevels(schemaPath);
  if (definition === 0) return values;
  const view = new DataView(page.buffer, page.byteOffset, page.length);
  const offset = repetition > 0 ? SIZE_BYTES + page.readUInt32LE(0) : 0;
  const levels = new Array<number>(values);
  library.readRuns({ view, offset }, 32 - Math.clz32(definition), levels);
  return levels.reduce((present, level) => present + Number(level === definition), 0);
}

function unpack(
  library: Library,
  stored: Uint8Array,
  header: PageHeader,
  { codec, compressors }: ColumnDecoder,
): Buffer {
  const { data_page_header_v2: version2, uncompressed_page_size: size } = header;
  const levelBytes = version2
    ? version2.repetition_levels_byte_length + version2.definition_levels_byte_length
    : 0;
  const isPacked = codec !== 'UNCOMPRESSED' && version2?.is_compressed !== false && size > levelBytes;
  if (!isPacked) return Buffer.from(stored.buffer, stored.byteOffset, Math.min(size, stored.length));
  const rest = library.decompressPage(stored.subarray(levelBytes), size - levelBytes, codec, compressors);
  if (levelBytes === 0 && rest.length === rest.buffer.byteLength) return Buffer.from(rest.buffer);
  // The library bounds a string only by the memory under the page, so that must hold nothing else.
  const page = Buffer.alloc(size);
  page.set(stored.subarray(0, levelBytes));
  page.set(rest, levelBytes);
  return page;
}

/** A page as the library can safely be given it. `values` is the number that its header states. */
export function unpackPage(
  library: Library,
  stored: Uint8Array,
  header: PageHeader,
  decoder: ColumnDecoder,
  values: number,
): Buffer {
  const page = unpack(library, stored, header, decoder);
  if (page.length !== header.uncompressed_page_size) throw new Error('a page has a wrong size');
  if (header.type === 'DICTIONARY_PAGE') return page;
  const start = checkLevels(library, page, header, decoder, values);
  const { encoding = '' } = header.data_page_header_v2 ?? header.data_page_header ?? {};
  if (encoding.startsWith('DELTA_')) {
    const present = countPresent(library, page, header, decoder, values);
    const end = checkDeltas(page, start, present);
    // These have the lengths of their prefixes, and then those of their suffixes.
    if (encoding === 'DELTA_BYTE_ARRAY') checkDeltas(page, end, present);
  }
  if (encoding !== 'RLE' && !encoding.endsWith('_DICTIONARY')) return page;
  if (decoder.type === 'BOOLEAN') checkRuns(page, start + SIZE_BYTES, 1, values);
  else checkRuns(page, start + 1, page[start], values);
  return page;
}
