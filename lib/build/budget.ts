// How much text can be sorted at once. The peak is the base (the process as it was, and a reserve), plus what
// stays in memory of an index without a path, plus the largest of four stages. For each symbol of the chunk:
//
//   reading   the text as read 1.125                              and the tree of an index that is being decoded
//   ranking   the text as read 1.25 + rank                        and the old tree
//   sorting   reversed text 2 + suffix array 4 + marks 0.3 + rank
//   writing   reversed text 2 + suffix array 4 + rank             and the anchors, and an output in memory
//
// A rank takes 4 bytes (5 while ranking past 2^32 rows), and none in a first chunk. The chunk's alphabet is not
// known until it is full. If it then fits a byte, so does the reversed text, and the byte left over holds the
// next chunk.

import { freemem, totalmem } from 'node:os';
import { FmIndexError } from '../errors';
import { formatByteSize } from '../support/byte-size';
import { groupMemoryLeft } from '../support/cgroups';
import { hasFixedBlocks, type Resources, type Shape } from './settings';

const MIB = 2 ** 20;

/** The suffix array has 32-bit entries. */
export const LARGEST_CHUNK = 2 ** 31 - 2048;

/** Each chunk rewrites the index so far, so ever smaller ones would take quadratic time. */
const SMALLEST_CHUNK = MIB;
const MOST_ROWS_PER_NEW_SYMBOL = 64;

/** For garbage that is not collected yet, and for rounding up to huge pages. */
const RESERVE = 64 * MIB;
const RESERVE_PER_THREAD = 6 * MIB;
const SAFE_SHARE = 0.75;

/** A byte, and a bit for whether it is a boundary. The ranker adds another bit. */
const READ_BYTES = 1.125;
const RANKED_BYTES = 1.25;
const TEXT_BYTES = 2;
const SUFFIX_ARRAY_BYTES = 4;
const MARK_BYTES = 0.3;
/** The old text may add three codes. */
const LARGEST_BYTE_ALPHABET = 253;
const ANCHOR_BYTES = 5;
/** Beyond the sorted chunk: two copies of the BWT and the tree's bits, or the LCP array and the open nodes. */
const BASELINE_BYTES = 6;

/** The index that a chunk is added to. */
export interface OldIndex {
  rows: number;
  treeBytes: number;
  /** Of it and of the output so far, what stays in memory. */
  residentBytes: number;
}

function availableMemory(resident: number): number {
  // Only Linux counts the caches that it would give up as free.
  const free = process.platform === 'linux' ? freemem() : Math.max(freemem(), totalmem() / 4);
  const containerLimit = process.constrainedMemory() || Number.POSITIVE_INFINITY;
  return Math.min(free, containerLimit - resident, groupMemoryLeft());
}

/** What a build may use by default, beyond what its process holds. */
export function spareMemory(resident: number): number {
  return SAFE_SHARE * availableMemory(resident);
}

/** Decides how much text is sorted at once, so that the whole process stays within its memory. */
export class MemoryBudget {
  readonly #shape: Shape;
  readonly #inMemory: boolean;
  readonly #limit: number;
  readonly #isGiven: boolean;
  /** What the process needs apart from the build's large arrays. */
  readonly #base: number;
  readonly #readingBytes: number;
  #growth = 0;

  /** The corpus holds `readingBytes` while it is read, and not while a chunk is merged. */
  constructor(shape: Shape, { memory, threads }: Resources, inMemory: boolean, readingBytes = 0) {
    const resident = process.memoryUsage.rss();
    this.#shape = shape;
    this.#inMemory = inMemory;
    this.#readingBytes = readingBytes;
    this.#base = resident + RESERVE + RESERVE_PER_THREAD * threads;
    this.#isGiven = memory !== undefined;
    this.#limit = memory ?? Math.max(resident + spareMemory(resident), this.#base + 16 * MIB);
  }

  /** Throws if the build cannot succeed, as far as the size of the text shows that. */
  checkWhole(old: OldIndex, symbols: number): void {
    if (!hasFixedBlocks(this.#shape.variant)) {
      this.#checkDirect(old, symbols);
      return;
    }
    const lastChunk = Math.min(symbols, this.#smallestChunk(old.rows + symbols));
    this.#check({ ...old, rows: old.rows + symbols - lastChunk }, lastChunk);
  }

  /** Called with a chunk of `size` symbols held and more to come. If the answer is no more than `size`, it is full. */
  chunkCapacity(old: OldIndex, size: number): number {
    // The caller's own data may have grown since the build began.
    const unexplained = process.memoryUsage.rss() - size - old.residentBytes - this.#readingBytes;
    this.#growth = Math.max(this.#growth, unexplained + RESERVE / 2 - this.#base);
    if (!hasFixedBlocks(this.#shape.variant)) {
      this.#checkDirect(old, size + 1);
      return this.#largestChunk(old, this.#limit);
    }
    const smallest = Math.min(LARGEST_CHUNK, this.#smallestChunk(old.rows));
    if (size >= smallest) return this.#largestChunk(old, this.#limit - this.#growth);
    this.#check(old, size + 1, smallest);
    return Math.min(smallest, this.#largestChunk(old, this.#limit));
  }

  /** How many symbols of the next chunk can be read while one of `size`, with `alphabet` distinct ones, is merged. */
  roomToReadAhead(old: OldIndex, size: number, alphabet: number): number {
    const limit = this.#limit - this.#growth;
    const spare = limit - this.#peak(old, size, alphabet <= LARGEST_BYTE_ALPHABET ? 1 : TEXT_BYTES);
    // They must also fit the next merge, however badly this chunk compresses.
    const added = this.#mostIndexBytes() * size;
    const residentBytes = this.#inMemory ? old.residentBytes + added : 0;
    const next = { rows: old.rows + size, treeBytes: old.treeBytes + added, residentBytes };
    return Math.min(size, Math.floor(spare / READ_BYTES), this.#largestChunk(next, limit));
  }

  /** A guess at the size of the chunk that follows `rows`, for the forecast. */
  likelyCapacity(rows: number): number {
    const old = { rows, treeBytes: rows / 3, residentBytes: this.#inMemory ? rows / 2 : 0 };
    return Math.max(this.#smallestChunk(rows), this.#largestChunk(old, this.#limit - this.#growth));
  }

  /** What the search for context blocks may use beside the LCP array. */
  stackBytes(symbols: number): number {
    const held = (TEXT_BYTES + 2 * SUFFIX_ARRAY_BYTES) * symbols;
    return Math.floor(Math.max(MIB, this.#limit - this.#base - held));
  }

  #smallestChunk(rows: number): number {
    return Math.max(SMALLEST_CHUNK, Math.ceil(rows / MOST_ROWS_PER_NEW_SYMBOL));
  }

  #largestChunk(old: OldIndex, limit: number): number {
    let fits = 0;
    for (let step = 2 ** 30; step >= 1; step /= 2) {
      if (this.#peak(old, fits + step) <= limit) fits += step;
    }
    return Math.min(fits, LARGEST_CHUNK);
  }

  #peak(old: OldIndex, symbols: number, textBytes = TEXT_BYTES): number {
    const { sampleRate, variant } = this.#shape;
    const rows = old.rows + symbols;
    const rankBytes = old.rows === 1 ? 0 : old.rows < 2 ** 32 ? 4 : 5;
    const reading = this.#readingBytes + READ_BYTES * symbols;
    const ranking = (this.#inMemory ? 0 : old.treeBytes) + (RANKED_BYTES + rankBytes) * symbols;
    const extra = hasFixedBlocks(variant) ? 0 : BASELINE_BYTES;
    const anchors = sampleRate === 0 ? 0 : (ANCHOR_BYTES * rows) / (2 * sampleRate);
    const output = this.#inMemory ? old.residentBytes + this.#mostIndexBytes() * symbols : 0;
    const sorted = (textBytes + SUFFIX_ARRAY_BYTES + Math.min(rankBytes, 4)) * symbols;
    const sorting = sorted + MARK_BYTES * symbols;
    const writing = sorted + extra * symbols + anchors + output;
    return this.#base + old.residentBytes + Math.max(reading, ranking, sorting, writing);
  }

  /** For each symbol of a text that does not compress. */
  #mostIndexBytes(): number {
    const { blockShift, sampleRate } = this.#shape;
    const blockSize = 2 ** (blockShift || 12);
    return 1.15 + (128 + 7 * Math.min(blockSize, 257)) / blockSize + (sampleRate === 0 ? 0 : 8 / sampleRate);
  }

  #checkDirect(old: OldIndex, symbols: number): void {
    const reason = `the ${this.#shape.variant} variant sorts all the text at once`;
    if (symbols > LARGEST_CHUNK) {
      throw new FmIndexError(
        'ERR_UNSUPPORTED',
        `${reason}, which is possible up to 2 GiB; use fixed-block or fixed-block-rrr`,
      );
    }
    this.#check(old, symbols, symbols, `; ${reason}, and fixed-block does not`);
  }

  /** Throws unless `symbols` fit, naming what `wanted` would take. */
  #check(old: OldIndex, symbols: number, wanted = symbols, hint = ''): void {
    if (this.#peak(old, symbols) <= this.#limit) return;
    // Rounded up with room to spare, since the next run will not start at quite the same size.
    const needed = Math.ceil(this.#peak(old, wanted) / MIB) + 4;
    const limit = `${formatByteSize(Math.floor(this.#limit))} ${this.#isGiven ? 'was allowed' : 'is available'}`;
    throw new FmIndexError(
      'ERR_MEMORY',
      `this build needs at least ${needed} MiB of memory, but ${limit}${hint}`,
    );
  }
}
