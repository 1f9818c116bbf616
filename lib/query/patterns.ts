// Patterns in any form, checked and cut into packed slabs: small enough to stay in the cache, and for
// one to be a short job, so that a small call never waits long behind a huge one.
import { types } from 'node:util';
import { allocating, bytesOf, native } from '../addon/binding';
import { LIMITS } from '../support/limits';
import { checkText, wrongType } from '../support/validate';
import type { PackedPatterns, Patterns, Text } from '../types';

export const SLAB_PATTERNS = 2048;

/** A slab ends when it reaches either. */
export interface SlabSize {
  patterns: number;
  bytes: number;
}

const USUAL_SLAB: SlabSize = { patterns: SLAB_PATTERNS, bytes: 2 ** 19 };
const MOST_BYTES_PER_UNIT = 3;

export interface Slab extends PackedPatterns {
  /** The number of its first pattern. */
  first: number;
}

export interface Batch {
  count: number;
  /** A slab is valid until the next one is asked for. */
  slabs: Iterator<Slab> & Iterable<Slab>;
}

/** Only an automaton can take it. Looking for one ahead would read every batch twice. */
export class RegExpInBatch extends TypeError {}

function checkLength(name: string, length: number): void {
  if (length > LIMITS.patternBytes) {
    throw new RangeError(
      `${name} must be at most ${LIMITS.patternBytes} bytes long, but has ${length} or more`,
    );
  }
}

/** Another thread may write to shared memory in the middle of a search. */
function unshared(bytes: Uint8Array): Uint8Array {
  return types.isSharedArrayBuffer(bytes.buffer) ? allocating(() => new Uint8Array(bytes)) : bytes;
}

export function patternBytes(name: string, pattern: unknown): Uint8Array {
  const text = checkText(name, pattern);
  checkLength(name, text.length);
  const bytes = bytesOf(text);
  checkLength(name, bytes.length);
  return bytes;
}

export function checkQuery(name: string, query: unknown): Uint8Array | RegExp {
  return types.isRegExp(query) ? query : patternBytes(name, query);
}

function checkCount(count: number): number {
  if (count <= LIMITS.batchPatterns) return count;
  throw new RangeError(`patterns must number at most ${LIMITS.batchPatterns}, but there are ${count}`);
}

function checkPacked(patterns: unknown): PackedPatterns {
  if (typeof patterns !== 'object' || patterns === null || !('offsets' in patterns && 'bytes' in patterns)) {
    throw wrongType('patterns', 'an array, or an object with bytes and offsets', patterns);
  }
  const { bytes, offsets } = patterns;
  if (!types.isUint8Array(bytes)) throw wrongType('patterns.bytes', 'a Uint8Array', bytes);
  if (!types.isUint32Array(offsets)) throw wrongType('patterns.offsets', 'a Uint32Array', offsets);
  if (offsets.length === 0)
    throw new RangeError('patterns.offsets must have one more entry than there are patterns, but is empty');
  checkCount(offsets.length - 1);
  return { bytes, offsets };
}

function* packedSlabs({ bytes, offsets }: PackedPatterns, limit: SlabSize): Generator<Slab> {
  const count = offsets.length - 1;
  const slabOffsets = new Uint32Array(Math.min(count, limit.patterns) + 1);
  for (let first = 0; first < count; ) {
    const start = offsets[first];
    const most = Math.min(limit.patterns, count - first);
    let size = 0;
    for (let end = start; size < most && end - start < limit.bytes; ) {
      const next = offsets[first + ++size];
      if (next < end || next > bytes.length) {
        const fault =
          next < end ? `less than the ${end} before it` : `past the end of the ${bytes.length} bytes`;
        throw new RangeError(`patterns.offsets[${first + size}] is ${next}, which is ${fault}`);
      }
      if (next - end > LIMITS.patternBytes) checkLength(`pattern ${first + size - 1}`, next - end);
      end = next;
      slabOffsets[size] = end - start;
    }
    yield {
      first,
      bytes: unshared(bytes.subarray(start, start + slabOffsets[size])),
      offsets: slabOffsets.subarray(0, size + 1),
    };
    first += size;
  }
}

function packMixed(patterns: readonly Text[], first: number, offsets: Uint32Array): Uint8Array {
  const pieces = patterns.map((pattern, i) => stablePatternBytes(`patterns[${first + i}]`, pattern));
  for (let i = 0; i < pieces.length; i++) offsets[i + 1] = offsets[i] + pieces[i].length;
  return Buffer.concat(pieces.filter((piece) => piece.length > 0));
}

function refuse(name: string, pattern: unknown): void {
  if (types.isRegExp(pattern)) throw new RegExpInBatch(`${name} must not be a RegExp`);
  checkText(name, pattern);
}

function* arraySlabs(patterns: readonly Text[], count: number, limit: SlabSize): Generator<Slab> {
  const slabOffsets = new Uint32Array(Math.min(count, limit.patterns) + 1);
  let encoded = Buffer.alloc(0);
  for (let first = 0; first < count; ) {
    const most = Math.min(limit.patterns, count - first);
    // Each element is read once, so that the offsets and the bytes cannot disagree.
    const members: Text[] = patterns.slice(first, first + most);
    let size = 0;
    let units = 0;
    let allStrings = true;
    while (size < most && units < limit.bytes) {
      const pattern = members[size];
      if (typeof pattern !== 'string') {
        allStrings = false;
        if (!types.isUint8Array(pattern)) refuse(`patterns[${first + size}]`, pattern);
      }
      units += pattern.length;
      slabOffsets[++size] = units;
    }
    const offsets = slabOffsets.subarray(0, size + 1);
    members.length = size;
    if (allStrings && units <= 2 * limit.bytes) {
      if (encoded.length < MOST_BYTES_PER_UNIT * units)
        encoded = Buffer.allocUnsafe((MOST_BYTES_PER_UNIT + 1) * units);
      native.encodeJoined(members.join(''), offsets, encoded);
      yield { first, bytes: encoded.subarray(0, offsets[size]), offsets };
    } else {
      yield { first, bytes: packMixed(members, first, offsets), offsets };
    }
    first += size;
  }
}

/** For a call that is over before anything else runs. */
export function batchOf(patterns: Patterns, limit = USUAL_SLAB): Batch {
  if (Array.isArray(patterns))
    return { count: checkCount(patterns.length), slabs: arraySlabs(patterns, patterns.length, limit) };
  const packed = checkPacked(patterns);
  return { count: packed.offsets.length - 1, slabs: packedSlabs(packed, limit) };
}

function isAllStrings(patterns: readonly Text[]): boolean {
  for (let i = 0; i < patterns.length; i++) {
    if (typeof patterns[i] !== 'string') return false;
  }
  return true;
}

/** The patterns as they are now, whatever the caller does to them later. Strings cannot change, so they wait to be encoded. */
export function snapshotOf(patterns: Patterns): Batch {
  const { count, slabs } = batchOf(patterns);
  if (Array.isArray(patterns) && isAllStrings(patterns)) return batchOf(patterns.slice());
  const copy = ({ first, bytes, offsets }: Slab): Slab => ({
    first,
    bytes: new Uint8Array(bytes),
    offsets: offsets.slice(),
  });
  return { count, slabs: Array.from(slabs, copy).values() };
}

/** For one search that reads the bytes in place. */
export function stablePatternBytes(name: string, pattern: unknown): Uint8Array {
  return unshared(patternBytes(name, pattern));
}
