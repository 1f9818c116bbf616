// The commonest ways in which a prefix goes on.
import { native } from '../addon/binding';
import type { ContinuationRequest, PackedContinuations } from '../addon/overlap-binding';
import { FmIndexError } from '../errors';
import { LIMITS } from '../support/limits';
import { checkInteger, checkOptions, checkSignal } from '../support/validate';
import type { Abortable, Text } from '../types';
import { type LaterListing, listLater } from './listings';
import { unboxed } from './numbers';
import type { OpenFiles } from './open-files';
import { HIT_BYTES, mostInHeap } from './paging';
import { patternBytes } from './patterns';

/** For `continuations`. Give `words` or `bytes`; with neither it is one word. */
export interface ContinuationsOptions extends Abortable {
  /**
   * How many words to go on for. A word is a run of bytes other than ASCII white space, and the last must be
   * whole. If the prefix stops inside a word, the rest of that word is the first.
   */
  words?: number;
  /** How many bytes to go on for, up to 65,536. */
  bytes?: number;
  /** How many to give. Default 20. */
  limit?: number;
}

/** A way in which a prefix goes on. */
export interface Continuation {
  /** Without the prefix. Bytes that are not UTF-8, such as part of a character, become U+FFFD. */
  text: string;
  /** How often it follows the prefix. */
  count: number;
}

/** What one call may take. Past either it fails with `ERR_TOO_LARGE`. */
export interface ContinuationBounds {
  /** Steps of a batched search. */
  mostWork?: number;
  /** For the strings that it holds, the results among them. */
  mostBytes?: number;
}

function requestOf(
  { words, bytes, limit = 20 }: ContinuationsOptions,
  { mostWork = Number.MAX_SAFE_INTEGER, mostBytes = LIMITS.continuationMemory }: ContinuationBounds,
): ContinuationRequest {
  if (words !== undefined && bytes !== undefined) throw new TypeError('give words or bytes, not both');
  const longest = LIMITS.continuationBytes;
  const inWords = bytes === undefined;
  return {
    inWords,
    length: inWords
      ? checkInteger('words', words === undefined ? 1 : words, 1)
      : checkInteger('bytes', bytes, 1, longest),
    limit: limit === Number.POSITIVE_INFINITY ? Number.MAX_SAFE_INTEGER : checkInteger('limit', limit, 0),
    longest,
    mostBytes,
    mostWork,
  };
}

/** `decode` makes the text of each from its bytes. */
export function continuations(
  files: OpenFiles,
  prefix: Text,
  options: ContinuationsOptions | undefined,
  bounds: ContinuationBounds = {},
  decode = (bytes: Buffer): string => bytes.toString(),
): Promise<Continuation[]> {
  const checked = checkOptions(options, ['words', 'bytes', 'limit', 'signal']);
  const request = requestOf(checked, bounds);
  const bytes = patternBytes('prefix', prefix);
  const listing: LaterListing<PackedContinuations, Continuation> = {
    later: (control) => native.continuations(control, files.collection, bytes, request),
    items({ counts, edges, text }) {
      if (mostInHeap(1, HIT_BYTES * counts.length + 2 * text.length) < 1)
        throw new FmIndexError('ERR_TOO_LARGE', 'the continuations are too many for one call; lower limit');
      return {
        length: counts.length,
        at: (i) => ({ text: decode(text.subarray(edges[i], edges[i + 1])), count: unboxed(counts[i]) }),
      };
    },
  };
  return listLater(listing, checkSignal(checked.signal));
}
