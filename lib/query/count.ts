import { allocating, type Collection, native } from '../addon/binding';
import { finishAll, withControl } from '../addon/jobs';
import { checkMatching, EXACT, isExact, isRegExp, MATCHING_OPTIONS, type MatchRules } from '../match/options';
import { checkOptions, type Running } from '../support/validate';
import type { Matching, NextByte, Patterns, Queries, Query, Text } from '../types';
import { LONE_STEP } from './listings';
import { countManyMatches, countManyMatchesLater, countMatches, countMatchesLater } from './match-counts';
import { unboxed } from './numbers';
import { batchOf, RegExpInBatch, type Slab, snapshotOf, stablePatternBytes } from './patterns';

/** The addon encodes a string of up to this many units on its stack. */
const SHORT_STRING = 320;

/** Other second arguments pass, such as the number that `Array#map` adds. */
export function rulesOf(matching: unknown): MatchRules {
  if (typeof matching !== 'object' || matching === null) return EXACT;
  return checkMatching(checkOptions(matching as Matching, MATCHING_OPTIONS));
}

export function count(index: Collection, query: Query, rules: MatchRules): number {
  if (!isExact(rules) || isRegExp(query)) return countMatches(index, query, rules);
  return typeof query === 'string' && query.length <= SHORT_STRING
    ? native.countShortString(index, query)
    : native.countBytes(index, stablePatternBytes('pattern', query));
}

export function countAsync(
  index: Collection,
  query: Query,
  rules: MatchRules,
  signal: AbortSignal | undefined,
): Promise<number> {
  if (!isExact(rules) || isRegExp(query)) return countMatchesLater(index, query, rules, signal);
  const pattern = stablePatternBytes('pattern', query);
  return withControl(signal, (control) =>
    native.countAsync(control, LONE_STEP * pattern.length, index, pattern),
  );
}

/** Reused, since making a typed array takes longer than the query. */
const NEXT_KEYS = new Float64Array(256);

export function nextBytes(index: Collection, pattern: Text): NextByte[] {
  const size = native.nextBytes(index, stablePatternBytes('pattern', pattern), NEXT_KEYS);
  const next = new Array<NextByte>(size);
  for (let i = 0; i < size; i++) {
    const count = Math.floor(NEXT_KEYS[i] / 256);
    next[i] = { byte: 255 - (NEXT_KEYS[i] & 255), count: unboxed(count) };
  }
  return next;
}

/** Undefined if the batch needs more than the exact search. */
function ifExact<T>(queries: Queries, rules: MatchRules, work: (patterns: Patterns) => T): T | undefined {
  try {
    return isExact(rules) ? allocating(() => work(queries as Patterns)) : undefined;
  } catch (error) {
    if (error instanceof RegExpInBatch) return undefined;
    throw error;
  }
}

export function countMany(index: Collection, queries: Queries, rules: MatchRules): Float64Array {
  const exactCounts = ifExact(queries, rules, (patterns) => {
    const batch = batchOf(patterns);
    const counts = new Float64Array(batch.count);
    for (const { first, bytes, offsets } of batch.slabs) {
      native.countMany(index, bytes, offsets, counts.subarray(first, first + offsets.length - 1));
    }
    return counts;
  });
  return exactCounts ?? countManyMatches(index, queries, rules);
}

export function countManyAsync(
  index: Collection,
  patterns: Queries,
  rules: MatchRules,
  running: Running,
): Promise<Float64Array> {
  const batch = ifExact(patterns, rules, snapshotOf);
  if (!batch) return countManyMatchesLater(index, patterns, rules, running);
  const { threads, signal } = running;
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
