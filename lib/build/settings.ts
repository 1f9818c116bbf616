import { FmIndexError } from '../errors';
import type { IndexFile } from '../format/index-file';
import {
  BLOCKS_PER_SUPERBLOCK,
  LARGEST_BLOCK_SHIFT,
  LARGEST_QUAD_SUPERBLOCK_SHIFT,
  LARGEST_SAMPLE_RATE,
  LARGEST_SUPERBLOCK_SHIFT,
  SMALLEST_BLOCK_SHIFT,
  VARIANTS,
} from '../format/layout';
import { parseByteSize } from '../support/byte-size';
import {
  checkBoolean,
  checkCallback,
  checkChoice,
  checkInteger,
  checkOptions,
  checkPath,
  checkSignal,
  checkThreads,
} from '../support/validate';
import type { AppendOptions, BuildOptions, Progress, Variant } from '../types';

const DEFAULT_SAMPLE_RATE = 32;

/** What decides the bytes of the file, besides the corpus. */
export interface Shape {
  variant: Variant;
  superblockShift: number;
  /** 0 lets each superblock choose. */
  blockShift: number;
  /** 0 for a count-only index. */
  sampleRate: number;
}

/** What decides only how the work is done. */
export interface Resources {
  memory: number | undefined;
  threads: number;
  signal: AbortSignal | undefined;
  onProgress: ((progress: Progress) => void) | undefined;
}

const RESOURCE_OPTIONS = ['memory', 'threads', 'signal', 'onProgress'] as const;
const SHAPE_OPTIONS = ['variant', 'blockSize', 'countOnly', 'sampleRate'] as const;
export const BUILD_OPTIONS = ['path', ...SHAPE_OPTIONS, ...RESOURCE_OPTIONS] as const;

export function hasFixedBlocks(variant: Variant): boolean {
  return variant === 'fixed-block' || variant === 'fixed-block-rrr';
}

export function usesRrr(variant: Variant): boolean {
  return variant === 'fixed-block-rrr' || variant === 'ssa-rrr';
}

export function usesQuadTrees(variant: Variant): boolean {
  return variant === 'fixed-block';
}

/** As large as the layout allows, and as 64 blocks of a given size are. */
function superblockShiftOf(variant: Variant, blockShift: number): number {
  const largest = usesQuadTrees(variant) ? LARGEST_QUAD_SUPERBLOCK_SHIFT : LARGEST_SUPERBLOCK_SHIFT;
  return blockShift ? Math.min(largest, blockShift + Math.log2(BLOCKS_PER_SUPERBLOCK)) : largest;
}

function resourcesOf(options: AppendOptions): Resources {
  return {
    memory: options.memory === undefined ? undefined : parseByteSize('memory', options.memory),
    threads: checkThreads(options.threads),
    signal: checkSignal(options.signal),
    onProgress: checkCallback('onProgress', options.onProgress),
  };
}

function blockShiftOf(blockSize: number, variant: Variant): number {
  const shift = Math.log2(
    checkInteger('blockSize', blockSize, 2 ** SMALLEST_BLOCK_SHIFT, 2 ** LARGEST_BLOCK_SHIFT),
  );
  if (!Number.isInteger(shift))
    throw new RangeError(`blockSize must be a power of two, but got ${blockSize}`);
  if (!hasFixedBlocks(variant))
    throw new RangeError(`blockSize is for the fixed-block variants, but the variant is ${variant}`);
  return shift;
}

function shapeOf({
  variant = 'fixed-block',
  blockSize,
  countOnly = false,
  sampleRate = DEFAULT_SAMPLE_RATE,
}: BuildOptions): Shape {
  checkChoice('variant', variant, VARIANTS);
  checkInteger('sampleRate', sampleRate, 1, LARGEST_SAMPLE_RATE);
  const blockShift = blockSize === undefined ? 0 : blockShiftOf(blockSize, variant);
  return {
    variant,
    blockShift,
    superblockShift: superblockShiftOf(variant, blockShift),
    sampleRate: checkBoolean('countOnly', countOnly) ? 0 : sampleRate,
  };
}

export function buildSettings(given: BuildOptions | undefined): {
  path: string | undefined;
  shape: Shape;
  resources: Resources;
} {
  const options = checkOptions(given, BUILD_OPTIONS);
  const path = options.path === undefined ? undefined : checkPath('path', options.path);
  return { path, shape: shapeOf(options), resources: resourcesOf(options) };
}

export function appendSettings(given: AppendOptions | undefined): { resources: Resources; replace: boolean } {
  const options = checkOptions(given, [...RESOURCE_OPTIONS, 'replace']);
  const { replace = false } = options;
  return { resources: resourcesOf(options), replace: checkBoolean('replace', replace) };
}

/** An index keeps its shape when it grows. */
export function shapeToAppendTo({ name, header }: IndexFile): Shape {
  const variant = VARIANTS[header.variant];
  if (!hasFixedBlocks(variant)) {
    const advice = 'build it again, or use fixed-block or fixed-block-rrr';
    throw new FmIndexError(
      'ERR_UNSUPPORTED',
      `cannot append to ${name}, which is of the variant ${variant}; ${advice}`,
    );
  }
  return {
    variant,
    superblockShift: superblockShiftOf(variant, header.blockShift),
    blockShift: header.blockShift,
    sampleRate: header.sampleRate,
  };
}
