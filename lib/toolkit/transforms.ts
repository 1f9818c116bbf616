// The textbook transforms, on the text as given. They are synchronous.
import { types } from 'node:util';
import { allocating, bytesOf, native } from '../addon/binding';
import { LARGEST_CHUNK } from '../build/budget';
import { checkInteger, checkText, wrongType } from '../support/validate';
import type { Text } from '../types';

/** The last column of the sorted rotations of a text that ends in a terminator, which sorts first. */
export interface BwtResult {
  /** The column without the terminator: as long as the text. */
  bytes: Uint8Array;
  /** The row in which the terminator stood. */
  primaryIndex: number;
}

function checkSortable(name: string, length: number): void {
  if (length > LARGEST_CHUNK)
    throw new RangeError(`${name} must be at most ${LARGEST_CHUNK} bytes long, but has ${length}`);
}

function sortableBytes(text: Text): Uint8Array {
  const bytes = bytesOf(checkText('text', text));
  checkSortable('text', bytes.length);
  return bytes;
}

/**
 * The byte offset of each suffix, in ascending order of the suffixes. Linear time.
 * @throws `RangeError` for more than 2 GiB − 2 KiB.
 * @example
 * ```js
 * console.log(suffixArray('BANANA').join()); // 5,3,1,0,4,2
 * ```
 */
export function suffixArray(text: Text): Int32Array {
  const bytes = sortableBytes(text);
  const starts = allocating(() => new Int32Array(bytes.length));
  native.sortSuffixes(bytes, starts);
  return starts;
}

/**
 * The Burrows-Wheeler transform. For `BANANA` it is `ANNB$AA`.
 * @throws `RangeError` for more than 2 GiB − 2 KiB.
 * @example
 * ```js
 * const { bytes, primaryIndex } = bwt('BANANA');
 * console.log(bytes.toString(), primaryIndex); // ANNBAA 4
 * ```
 */
export function bwt(text: Text): BwtResult & { bytes: Buffer } {
  const source = sortableBytes(text);
  const bytes = allocating(() => Buffer.alloc(source.length));
  return { bytes, primaryIndex: native.transform(source, bytes) };
}

/**
 * The text whose `bwt` this is. Linear time.
 * @throws `RangeError` if no text has that transform.
 */
export function inverseBwt(result: BwtResult): Buffer {
  if (!types.isUint8Array(result?.bytes))
    throw wrongType('result', 'what bwt returns: bytes and a primaryIndex', result);
  const { bytes, primaryIndex } = result;
  checkSortable('bytes', bytes.length);
  const text = allocating(() => Buffer.alloc(bytes.length));
  if (!native.invert(bytes, checkInteger('primaryIndex', primaryIndex, 0, bytes.length), text)) {
    throw new RangeError(
      'result must be the transform of a text, but no text has these bytes and this primaryIndex',
    );
  }
  return text;
}

/**
 * The k-th order empirical entropy in bits for each byte. A context is the `k` bytes that follow, cyclically.
 * @throws `RangeError` for more than 2 GiB − 2 KiB, unless `k` is 0.
 * @example
 * ```js
 * console.log(entropy('abababab'), entropy('abababab', 1)); // 1 0
 * ```
 */
export function entropy(text: Text, k = 0): number {
  const bytes = bytesOf(checkText('text', text));
  if (checkInteger('k', k, 0) > 0)
    checkSortable('text with k more bytes', bytes.length + Math.min(k, bytes.length));
  return native.entropy(bytes, k);
}
