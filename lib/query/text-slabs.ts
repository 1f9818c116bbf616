// Texts packed into slabs, each a job of some milliseconds, so that threads finish together.
import { allocating } from '../addon/binding';
import { LIMITS } from '../support/limits';
import { isText, wrongType } from '../support/validate';
import type { Text } from '../types';
import { patternBytes } from './patterns';

export const SLAB_BYTES = 2 ** 18;
export const SLAB_TEXTS = 4096;
const MOST_BYTES_PER_UNIT = 3;
const BYTES_PER_THREAD = 2 ** 20;

/** A copy of some texts. Text `i` is `bytes[offsets[i]]` up to `bytes[offsets[i + 1]]`. */
export interface PackedTexts {
  bytes: Buffer;
  offsets: Uint32Array;
}

export interface TextSlab extends PackedTexts {
  /** The number of its first text. */
  first: number;
}

export function packTexts(texts: readonly Text[]): PackedTexts {
  const offsets = new Uint32Array(texts.length + 1);
  texts.forEach((text, i) => {
    offsets[i + 1] = offsets[i] + (typeof text === 'string' ? Buffer.byteLength(text) : text.length);
  });
  const bytes = allocating(() => Buffer.allocUnsafe(offsets[texts.length]));
  texts.forEach((text, i) => {
    if (typeof text === 'string') bytes.write(text, offsets[i]);
    else if (text.length > 0) bytes.set(text, offsets[i]);
  });
  return { bytes, offsets };
}

/** One job shares a long text among threads. Short texts do better as a job for each thread. */
export function threadsFor(bytes: number): number {
  return Math.ceil(bytes / BYTES_PER_THREAD);
}

function* slabsOf(texts: readonly Text[]): Generator<TextSlab> {
  for (let first = 0, end = 0; first < texts.length; first = end) {
    const last = Math.min(texts.length, first + SLAB_TEXTS);
    for (let units = 0; end < last && units < SLAB_BYTES; ) units += texts[end++].length;
    yield { first, ...packTexts(texts.slice(first, end)) };
  }
}

/** The texts as they are now. Strings cannot change, so they wait to be encoded. */
export function snapshotTexts(given: readonly Text[]): { count: number; slabs: Iterable<TextSlab> } {
  if (!Array.isArray(given)) throw wrongType('texts', 'an array', given);
  const texts: Text[] = [];
  for (const text of given) {
    if (!isText(text) || MOST_BYTES_PER_UNIT * text.length > LIMITS.patternBytes)
      patternBytes(`texts[${texts.length}]`, text);
    texts.push(text);
  }
  const slabs = slabsOf(texts);
  return { count: texts.length, slabs: texts.every((text) => typeof text === 'string') ? slabs : [...slabs] };
}
