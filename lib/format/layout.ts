// The header and the directory of an index file, shared by the writer and the reader. See docs/format.md.

import { type NativeHeader, native, SYMBOLS } from '../addon/binding';
import { FmIndexError } from '../errors';
import type { Variant } from '../types';

export const FORMAT_VERSION = 1;
export const HEADER_BYTES = 192;
export const PARCEL_ALIGNMENT = 64;

/** Numbered as in the file. */
export const VARIANTS: readonly Variant[] = ['fixed-block', 'fixed-block-rrr', 'ssa', 'ssa-rrr', 'affmi'];

export const Section = {
  tree: 0,
  shape: 1,
  boundaries: 2,
  samples: 3,
  anchors: 4,
  starts: 5,
  labels: 6,
  labelIndex: 7,
} as const;
export type Section = (typeof Section)[keyof typeof Section];
export const SECTIONS = Object.keys(Section).length;

export const SMALLEST_BLOCK_SHIFT = 6;
export const LARGEST_BLOCK_SHIFT = 15;
export const LARGEST_SUPERBLOCK_SHIFT = 19;
export const BLOCKS_PER_SUPERBLOCK = 64;
export const LONGEST_BLOCK_CODE = 11;
export const LONGEST_TREE_CODE = 16;
export const BLOCK_HEADER_BITS = 64 * 8;
export const BLOCK_HEADER_BITS_PER_SYMBOL = 5 * 8;
export const LARGEST_SAMPLE_RATE = 2 ** 30;

// The first byte is not ASCII, and the line ending shows a transfer in text mode.
const MAGIC = Buffer.from('\x89BFMI\r\n\x1a', 'latin1');
const VERSION_OFFSET = 8;
const CHECKSUM_OFFSET = 12;
const FIELDS_OFFSET = 16;
const ENTRY_BYTES = 16;

/** In the order of the file, eight bytes each. The number of parcels in each section follows them. */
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

export type Header = Record<(typeof FIELDS)[number], number> & NativeHeader;

export interface ParcelEntry {
  offset: number;
  length: number;
  checksum: number;
}

export function readUint64(bytes: Buffer, offset: number): number {
  return bytes.readUInt32LE(offset) + bytes.readUInt32LE(offset + 4) * 2 ** 32;
}

export function writeUint64(bytes: Buffer, offset: number, value: number): void {
  bytes.writeUInt32LE(value % 2 ** 32, offset);
  bytes.writeUInt32LE(Math.floor(value / 2 ** 32), offset + 4);
}

export function damaged(name: string, fault: string, cause?: unknown): FmIndexError {
  return new FmIndexError('ERR_CORRUPT', `${name} is damaged: ${fault}`, cause ? { cause } : undefined);
}

export function encodeHeader(header: Header): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  MAGIC.copy(bytes);
  bytes.writeUInt32LE(FORMAT_VERSION, VERSION_OFFSET);
  for (const [i, value] of [...FIELDS.map((field) => header[field]), ...header.parcels].entries()) {
    writeUint64(bytes, FIELDS_OFFSET + 8 * i, value);
  }
  bytes.writeUInt32LE(native.checksum(bytes.subarray(FIELDS_OFFSET)), CHECKSUM_OFFSET);
  return bytes;
}

function checkIdentity(name: string, bytes: Buffer): void {
  const start = bytes.subarray(0, MAGIC.length);
  if (bytes.length === 0 || !start.equals(MAGIC.subarray(0, start.length))) {
    throw new FmIndexError('ERR_NOT_AN_INDEX', `${name} is not a blockfm index`);
  }
  const version = bytes.length >= CHECKSUM_OFFSET ? bytes.readUInt32LE(VERSION_OFFSET) : FORMAT_VERSION;
  if (version !== FORMAT_VERSION) {
    throw new FmIndexError(
      'ERR_VERSION',
      `${name} has format version ${version}, but this release reads version ${FORMAT_VERSION}; upgrade blockfm`,
    );
  }
}

function isConsistent(header: Header): boolean {
  const parcels = header.parcels.reduce((sum, count) => sum + count);
  const { blockShift, superblockShift } = header;
  return (
    header.directoryOffset >= HEADER_BYTES + PARCEL_ALIGNMENT * parcels &&
    header.directoryOffset + 8 * SYMBOLS + ENTRY_BYTES * parcels === header.fileBytes &&
    header.treeBits + header.rankCounters + header.sampleBytes + header.documentBytes <=
      header.directoryOffset - HEADER_BYTES &&
    superblockShift >= SMALLEST_BLOCK_SHIFT + Math.log2(BLOCKS_PER_SUPERBLOCK) &&
    superblockShift <= LARGEST_SUPERBLOCK_SHIFT &&
    (blockShift === 0 ||
      (blockShift <= Math.min(LARGEST_BLOCK_SHIFT, superblockShift) &&
        2 ** (superblockShift - blockShift) <= BLOCKS_PER_SUPERBLOCK))
  );
}

/** `bytes` is the start of a file of `fileBytes`: the header, or as much of it as there is. */
export function decodeHeader(name: string, bytes: Buffer, fileBytes: number): Header {
  checkIdentity(name, bytes);
  if (bytes.length < HEADER_BYTES) throw damaged(name, 'it is cut off within its header');
  if (native.checksum(bytes.subarray(FIELDS_OFFSET, HEADER_BYTES)) !== bytes.readUInt32LE(CHECKSUM_OFFSET)) {
    throw damaged(name, 'the header fails its checksum');
  }
  const values = Array.from({ length: FIELDS.length + SECTIONS }, (_, i) =>
    readUint64(bytes, FIELDS_OFFSET + 8 * i),
  );
  const fields = Object.fromEntries(FIELDS.map((field, i) => [field, values[i]]));
  const header = { ...fields, parcels: values.slice(FIELDS.length) } as unknown as Header;
  if (header.fileBytes !== fileBytes) {
    const fault = header.fileBytes > fileBytes ? 'it is cut off' : 'it is too long';
    throw damaged(name, `${fault}: it has ${fileBytes} bytes, and its header says ${header.fileBytes}`);
  }
  if (!values.every(Number.isSafeInteger) || !isConsistent(header))
    throw damaged(name, 'the header is inconsistent');
  if (header.variant >= VARIANTS.length) {
    throw new FmIndexError(
      'ERR_VERSION',
      `${name} is of a variant that this release does not know; upgrade blockfm`,
    );
  }
  return header;
}

export function encodeDirectory(symbolCounts: Float64Array, entries: readonly ParcelEntry[]): Buffer {
  const bytes = Buffer.alloc(8 * SYMBOLS + ENTRY_BYTES * entries.length);
  for (const [symbol, count] of symbolCounts.entries()) writeUint64(bytes, 8 * symbol, count);
  for (const [i, entry] of entries.entries()) {
    const offset = 8 * SYMBOLS + ENTRY_BYTES * i;
    writeUint64(bytes, offset, entry.offset);
    bytes.writeUInt32LE(entry.length, offset + 8);
    bytes.writeUInt32LE(entry.checksum, offset + 12);
  }
  return bytes;
}

/** Checks the directory and gives its symbol counts. The addon reads the entries. */
export function decodeDirectory(name: string, bytes: Buffer, header: Header): Float64Array {
  if (native.checksum(bytes) !== header.directoryChecksum)
    throw damaged(name, 'the directory fails its checksum');
  return Float64Array.from({ length: SYMBOLS }, (_, symbol) => readUint64(bytes, 8 * symbol));
}
