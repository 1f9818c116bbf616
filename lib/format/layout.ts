// The numbers and limits of an index file, shared by the writer and the reader. See docs/format.md.

import { FmIndexError } from '../errors';
import type { Variant } from '../types';

export const HEADER_BYTES = 192;
export const PARCEL_ALIGNMENT = 64;

/** Numbered as in the file. */
export const VARIANTS: readonly Variant[] = ['fixed-block', 'fixed-block-rrr', 'ssa', 'ssa-rrr', 'affmi'];

/** The types of section that this release knows, numbered as in the file. */
export const Section = {
  tree: 0,
  shape: 1,
  boundaries: 2,
  samples: 3,
  anchors: 4,
  starts: 5,
  labels: 6,
  labelIndex: 7,
  quadTree: 8,
  lines: 9,
  names: 10,
} as const;
export type Section = (typeof Section)[keyof typeof Section];

/** They only make answers quicker, so a reader may ignore them and a file may lack them. */
export const OPTIONAL_SECTIONS: ReadonlySet<Section> = new Set([Section.lines, Section.names]);

export const SMALLEST_BLOCK_SHIFT = 6;
export const LARGEST_BLOCK_SHIFT = 15;
export const LARGEST_SUPERBLOCK_SHIFT = 19;
export const LARGEST_QUAD_SUPERBLOCK_SHIFT = 18;
export const BLOCKS_PER_SUPERBLOCK = 64;
export const LONGEST_BLOCK_CODE = 11;
export const LONGEST_TREE_CODE = 16;
export const BLOCK_HEADER_BITS = 64 * 8;
export const BLOCK_HEADER_BITS_PER_SYMBOL = 5 * 8;
export const LARGEST_SAMPLE_RATE = 2 ** 30;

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
