import { allocating, type Collection, native } from '../addon/binding';
import { finishAll, withControl } from '../addon/jobs';
import type { NextByte, Patterns, Text } from '../types';
import { batchOf, type Slab, snapshotOf, stablePatternBytes } from './patterns';

/** The addon encodes a string of up to this many units on its stack. */
const SHORT_STRING = 320;

export function count(index: Collection, pattern: Text): number {
  return typeof pattern === 'string' && pattern.length <= SHORT_STRING
    ? native.countShortString(index, pattern)
    : native.countBytes(index, stablePatternBytes('pattern', pattern));
}

/** Reused, since making a typed array takes longer than the query. */
const NEXT_COUNTS = new Float64Array(256);

export function nextBytes(index: Collection, pattern: Text): NextByte[] {
  native.nextBytes(index, stablePatternBytes('pattern', pattern), NEXT_COUNTS);
  const next: NextByte[] = [];
  for (let byte = 0; byte < NEXT_COUNTS.length; byte++) {
    const count = NEXT_COUNTS[byte];
    if (count === 0) continue;
    let place = next.length;
    for (; place > 0 && next[place - 1].count < count; place--) next[place] = next[place - 1];
    next[place] = { byte, count };
  }
  return next;
}

export function countMany(index: Collection, patterns: Patterns): Float64Array {
  return allocating(() => {
    const batch = batchOf(patterns);
    const counts = new Float64Array(batch.count);
    for (const { first, bytes, offsets } of batch.slabs) {
      native.countMany(index, bytes, offsets, counts.subarray(first, first + offsets.length - 1));
    }
    return counts;
  });
}

export function countManyAsync(
  index: Collection,
  patterns: Patterns,
  threads: number,
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  const batch = allocating(() => snapshotOf(patterns));
  const counts = allocating(() => new Float64Array(batch.count));
  const nextSlab = (): IteratorResult<Slab> => allocating(() => batch.slabs.next());
  return withControl(signal, async (control) => {
    // Each feeder keeps one slab in the addon's queue, so calls take turns there.
    const feeder = async (): Promise<void> => {
      for (let next = nextSlab(); !next.done; next = nextSlab()) {
        const { first, bytes, offsets } = next.value;
        counts.set(await native.countManyAsync(control, index, bytes, offsets), first);
      }
    };
    await finishAll(Array.from({ length: threads }, feeder));
    return counts;
  });
}
