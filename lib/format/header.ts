// The header and the directory of an index file. Formats 1 and 2 differ in what the header's checksum covers,
// and in how they list their sections. See docs/format.md.
//
// Checks go in this order: identity, version, checksums, features, consistency. A later release may change
// what is consistent, so a file that needs one is never called damaged.

import { type NativeHeader, native, type SectionListing, SYMBOLS } from '../addon/binding';
import { FmIndexError } from '../errors';
import {
  BLOCKS_PER_SUPERBLOCK,
  damaged,
  HEADER_BYTES,
  LARGEST_BLOCK_SHIFT,
  LARGEST_SUPERBLOCK_SHIFT,
  OPTIONAL_SECTIONS,
  PARCEL_ALIGNMENT,
  readUint64,
  Section,
  SMALLEST_BLOCK_SHIFT,
  VARIANTS,
  writeUint64,
} from './layout';

const WRITTEN_VERSION = 2;

// The first byte is not ASCII, and the line ending shows a transfer in text mode.
const MAGIC = Buffer.from('\x89BFMI\r\n\x1a', 'latin1');
const VERSION_OFFSET = 8;
const CHECKSUM_OFFSET = 12;
const FIELDS_OFFSET = 16;
const COUNTS_BYTES = 8 * SYMBOLS;
const ENTRY_BYTES = 16;
const LISTING_BYTES = 16;
const FORMAT_1_SECTIONS = 8;
const MOST_SECTIONS = 1024;
/** A section's flag: a reader that does not know its type must refuse the file. */
const REQUIRED = 1;
const KNOWN_SECTIONS: ReadonlySet<number> = new Set(Object.values(Section));

/** In the order of the file, eight bytes each. */
const FIELDS = [
  'fileBytes',
  'variant',
  'superblockShift',
  'blockShift',
  'sampleRate',
  'documents',
  'terminatorRow',
  'directoryOffset',
  'directoryChecksum',
  'treeBits',
  'rankCounters',
  'sampleBytes',
  'documentBytes',
] as const;

/** Format 2 has the number of sections here, and format 1 the number of parcels in each. */
const SECTIONS_OFFSET = FIELDS_OFFSET + 8 * FIELDS.length;

export type HeaderFields = Record<(typeof FIELDS)[number], number>;
export type Header = HeaderFields & NativeHeader & { version: number };

export interface ParcelEntry {
  offset: number;
  length: number;
  checksum: number;
}

function needsUpgrade(name: string, reason: string): FmIndexError {
  return new FmIndexError('ERR_VERSION', `${name} ${reason}; upgrade blockfm`);
}

function checksumOf(header: Buffer, version: number): number {
  if (version === 1) return native.checksum(header.subarray(FIELDS_OFFSET, HEADER_BYTES));
  return native.checksum(
    Buffer.from(header.subarray(0, HEADER_BYTES)).fill(0, CHECKSUM_OFFSET, FIELDS_OFFSET),
  );
}

export function encodeHeader(fields: HeaderFields, sections: number): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  MAGIC.copy(bytes);
  bytes.writeUInt32LE(WRITTEN_VERSION, VERSION_OFFSET);
  for (const [i, field] of FIELDS.entries()) writeUint64(bytes, FIELDS_OFFSET + 8 * i, fields[field]);
  writeUint64(bytes, SECTIONS_OFFSET, sections);
  bytes.writeUInt32LE(checksumOf(bytes, WRITTEN_VERSION), CHECKSUM_OFFSET);
  return bytes;
}

export function encodeDirectory(
  symbolCounts: Float64Array,
  sections: ReadonlyMap<Section, readonly ParcelEntry[]>,
): Buffer {
  const ascending = [...sections].sort(([a], [b]) => a - b);
  const entries = ascending.flatMap(([, parcels]) => parcels);
  const tableOffset = COUNTS_BYTES + ENTRY_BYTES * entries.length;
  const bytes = Buffer.alloc(tableOffset + LISTING_BYTES * sections.size);
  for (const [symbol, count] of symbolCounts.entries()) writeUint64(bytes, 8 * symbol, count);
  for (const [i, entry] of entries.entries()) {
    const offset = COUNTS_BYTES + ENTRY_BYTES * i;
    writeUint64(bytes, offset, entry.offset);
    bytes.writeUInt32LE(entry.length, offset + 8);
    bytes.writeUInt32LE(entry.checksum, offset + 12);
  }
  for (const [i, [type, parcels]] of ascending.entries()) {
    const offset = tableOffset + LISTING_BYTES * i;
    bytes.writeUInt32LE(type, offset);
    bytes.writeUInt32LE(OPTIONAL_SECTIONS.has(type) ? 0 : REQUIRED, offset + 4);
    writeUint64(bytes, offset + 8, parcels.length);
  }
  return bytes;
}

function versionOf(name: string, bytes: Buffer): number {
  const start = bytes.subarray(0, MAGIC.length);
  if (bytes.length === 0 || !start.equals(MAGIC.subarray(0, start.length))) {
    throw new FmIndexError('ERR_NOT_AN_INDEX', `${name} is not a blockfm index`);
  }
  const version = bytes.length >= CHECKSUM_OFFSET ? bytes.readUInt32LE(VERSION_OFFSET) : WRITTEN_VERSION;
  if (version >= 1 && version <= WRITTEN_VERSION) return version;
  throw needsUpgrade(
    name,
    `has format version ${version}, but this release reads versions 1 to ${WRITTEN_VERSION}`,
  );
}

/** `bytes` is the start of a file of `fileBytes`: the header, or as much of it as there is. */
export function checkHeader(
  name: string,
  bytes: Buffer,
  fileBytes: number,
): HeaderFields & { version: number } {
  const version = versionOf(name, bytes);
  if (bytes.length < HEADER_BYTES) throw damaged(name, 'it is cut off within its header');
  if (checksumOf(bytes, version) !== bytes.readUInt32LE(CHECKSUM_OFFSET)) {
    throw damaged(name, 'the header fails its checksum');
  }
  const fields = Object.fromEntries(
    FIELDS.map((field, i) => [field, readUint64(bytes, FIELDS_OFFSET + 8 * i)]),
  ) as HeaderFields;
  if (fields.fileBytes !== fileBytes) {
    const fault = fields.fileBytes > fileBytes ? 'it is cut off' : 'it is too long';
    throw damaged(name, `${fault}: it has ${fileBytes} bytes, and its header says ${fields.fileBytes}`);
  }
  if (fields.variant >= VARIANTS.length) {
    throw needsUpgrade(name, 'is of a variant that this release does not know');
  }
  return { ...fields, version };
}

function inconsistent(name: string): FmIndexError {
  return damaged(name, 'the header is inconsistent');
}

function fixedSections(header: Buffer): SectionListing[] {
  return Array.from({ length: FORMAT_1_SECTIONS }, (_, type) => ({
    type,
    parcels: readUint64(header, SECTIONS_OFFSET + 8 * type),
  }));
}

function listedSections(name: string, table: Buffer): SectionListing[] {
  return Array.from({ length: table.length / LISTING_BYTES }, (_, i) => {
    const type = table.readUInt32LE(LISTING_BYTES * i);
    const flags = table.readUInt32LE(LISTING_BYTES * i + 4);
    if (KNOWN_SECTIONS.has(type) ? flags > REQUIRED : (flags & REQUIRED) !== 0) {
      throw needsUpgrade(name, `needs a feature that this release does not know (section type ${type})`);
    }
    return { type, parcels: readUint64(table, LISTING_BYTES * i + 8) };
  });
}

function isConsistent(header: Header, entryBytes: number): boolean {
  const { blockShift, superblockShift, sections } = header;
  const parcels = sections.reduce((sum, section) => sum + section.parcels, 0);
  return (
    FIELDS.every((field) => Number.isSafeInteger(header[field])) &&
    sections.every(({ type }, i) => i === 0 || type > sections[i - 1].type) &&
    header.directoryOffset >= HEADER_BYTES + PARCEL_ALIGNMENT * parcels &&
    entryBytes === ENTRY_BYTES * parcels &&
    header.treeBits + header.rankCounters + header.sampleBytes + header.documentBytes <=
      header.directoryOffset - HEADER_BYTES &&
    superblockShift >= SMALLEST_BLOCK_SHIFT + Math.log2(BLOCKS_PER_SUPERBLOCK) &&
    superblockShift <= LARGEST_SUPERBLOCK_SHIFT &&
    (blockShift === 0 ||
      (blockShift <= Math.min(LARGEST_BLOCK_SHIFT, superblockShift) &&
        2 ** (superblockShift - blockShift) <= BLOCKS_PER_SUPERBLOCK))
  );
}

/** Checks the header and the directory of a file, which `read` gives parts of. The addon reads the entries. */
export function readFront(
  name: string,
  fileBytes: number,
  read: (start: number, end: number) => Buffer,
): { header: Header; symbolCounts: Float64Array } {
  const bytes = read(0, Math.min(fileBytes, HEADER_BYTES));
  const fields = checkHeader(name, bytes, fileBytes);
  const tableBytes = fields.version === 1 ? 0 : LISTING_BYTES * readUint64(bytes, SECTIONS_OFFSET);
  const entryBytes = fileBytes - fields.directoryOffset - COUNTS_BYTES - tableBytes;
  if (entryBytes < 0 || tableBytes > LISTING_BYTES * MOST_SECTIONS) throw inconsistent(name);
  const directory = read(fields.directoryOffset, fileBytes);
  if (native.checksum(directory) !== fields.directoryChecksum) {
    throw damaged(name, 'the directory fails its checksum');
  }
  const sections =
    fields.version === 1
      ? fixedSections(bytes)
      : listedSections(name, directory.subarray(COUNTS_BYTES + entryBytes));
  const header = { ...fields, sections };
  if (!isConsistent(header, entryBytes)) throw inconsistent(name);
  return {
    header,
    symbolCounts: Float64Array.from({ length: SYMBOLS }, (_, symbol) => readUint64(directory, 8 * symbol)),
  };
}
