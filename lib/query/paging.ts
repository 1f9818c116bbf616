// How much of an answer one call may hold. Running out of heap would end the process.
import { getHeapStatistics } from 'node:v8';
import { FmIndexError } from '../errors';
import { checkInteger } from '../support/validate';
import type { LocateOptions } from '../types';

/** Heap that one result takes, with room for the array's growth and for the garbage collector. */
export const HIT_BYTES = 96;
/** Asking V8 how much room it has takes microseconds, so answers up to this size do not. */
export const SMALL_ANSWER_BYTES = 2 ** 22;
/** V8 counts this as available, but results cannot stay there. */
const YOUNG_GENERATION_BYTES = 48 * 2 ** 20;
const LONGEST_ARRAY = 2 ** 26;

/** How many of `wanted` items the heap is likely to hold. */
export function mostInHeap(wanted: number, itemBytes: number): number {
  if (wanted * itemBytes <= SMALL_ANSWER_BYTES) return wanted;
  const room = getHeapStatistics().total_available_size - YOUNG_GENERATION_BYTES;
  return Math.min(wanted, Math.floor(Math.max(room, SMALL_ANSWER_BYTES) / itemBytes));
}

/** The hits that a call asks for. */
export class Pager {
  readonly skip: number;
  /** The largest safe integer if there is none. */
  readonly limit: number;
  readonly #mostUnlimited: number;
  readonly #most: number;
  readonly #itemBytes: number;

  constructor({ limit, skip = 0 }: LocateOptions, mostUnlimited: number, itemBytes: number) {
    const isUnlimited = limit === undefined || limit === Number.POSITIVE_INFINITY;
    this.skip = checkInteger('skip', skip, 0);
    this.limit = isUnlimited ? Number.MAX_SAFE_INTEGER : checkInteger('limit', limit, 0);
    this.#mostUnlimited = mostUnlimited;
    this.#most = isUnlimited ? mostUnlimited : LONGEST_ARRAY;
    this.#itemBytes = itemBytes;
  }

  /** How many of `wanted` hits may be listed. */
  mostOf(wanted: number): number {
    return mostInHeap(Math.min(wanted, this.#most), this.#itemBytes);
  }

  /** How many of `total` hits to take. Refuses more than `most`. */
  sizeFor(total: number, most?: number): number {
    const size = Math.min(this.limit, Math.max(0, total - this.skip));
    const allowed = most ?? this.mostOf(size);
    if (size <= allowed) return size;
    const advice = `pass a limit of ${Math.min(allowed, this.#mostUnlimited)} or less and page with skip, or use count`;
    throw new FmIndexError(
      'ERR_TOO_LARGE',
      `the pattern has ${total} hits, too many for one call; ${advice}`,
    );
  }
}
