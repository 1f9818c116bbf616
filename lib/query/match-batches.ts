// Queries of any kind, as the batches that the addon takes. Each batch is one job.
import { isAscii } from 'node:buffer';
import { allocating, type Collection, native } from '../addon/binding';
import { finishAll, withControl } from '../addon/jobs';
import type { Matches, MatchRequest, QueryBatch } from '../addon/match-binding';
import { compileQuery } from '../match/compile';
import { COMPLEMENTS, checkBases, DNA_BITMAPS, firstNonBase } from '../match/dna';
import { checkRegExpRules, isExact, isRegExp, type MatchRules } from '../match/options';
import { caseRingsFor } from '../match/unicode';
import { isText, type Running } from '../support/validate';
import type { PackedPatterns, Patterns, Queries, Query } from '../types';
import { batchOf, patternBytes, type Slab, type SlabSize, snapshotOf } from './patterns';

/** Small enough that a few thousand patterns use every thread, and that compiling holds up nothing. */
const MISMATCH_BATCH = 512;
const COMPILED_BATCH = 8;
/** Patterns in any case share work within a batch, and a call that blocks has no threads to keep busy. */
const BLOCKING_BATCH: SlabSize = { patterns: 2 ** 17, bytes: 2 ** 22 };
const NONE = new Uint8Array(0);

export interface NumberedBatch {
  /** The number of its first query. */
  first: number;
  batch: QueryBatch;
  /** Whether its hits have a length and errors. */
  isDetailed: boolean;
}

/** The addon has quicker ways than an automaton for all other strings. */
function needsAutomaton({ errors, allowsGaps, ignoreCase, plan }: MatchRules): boolean {
  return allowsGaps || (ignoreCase && errors > 0) || plan !== 'cheapest';
}

function eachOf({ bytes, offsets }: PackedPatterns): Uint8Array[] {
  return Array.from(offsets.subarray(1), (end, i) => bytes.subarray(offsets[i], end));
}

function batchFor(patterns: PackedPatterns, rules: MatchRules): QueryBatch {
  const { bytes, offsets } = patterns;
  if (needsAutomaton(rules))
    return { kind: 'compiled', queries: eachOf(patterns).map((pattern) => compileQuery(pattern, rules)) };
  if (isExact(rules)) return { kind: 'exact', bytes, offsets };
  if (rules.ignoreCase) {
    const text = isAscii(bytes) ? '' : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
    return { kind: 'caseBlind', bytes, offsets, cases: caseRingsFor(text) };
  }
  const { errors, dna, forward, reverse } = rules;
  if (dna && firstNonBase(bytes) >= 0) eachOf(patterns).forEach(checkBases);
  const meanings = dna ? DNA_BITMAPS : NONE;
  return {
    kind: 'mismatches',
    bytes,
    offsets,
    mismatches: errors,
    meanings,
    complements: COMPLEMENTS,
    forward,
    reverse,
  };
}

export function batchOfOne(query: Query, rules: MatchRules): QueryBatch {
  if (isRegExp(query)) return { kind: 'compiled', queries: [compileQuery(query, rules)] };
  const bytes = patternBytes('pattern', query);
  return batchFor({ bytes, offsets: Uint32Array.of(0, bytes.length) }, rules);
}

function* slabBatches(slabs: Iterable<Slab>, rules: MatchRules, before: number): Generator<NumberedBatch> {
  for (const slab of slabs) {
    const count = slab.offsets.length - 1;
    const size = needsAutomaton(rules) ? COMPILED_BATCH : rules.errors > 0 ? MISMATCH_BATCH : count;
    for (let first = 0; first < count; first += size) {
      const edges = slab.offsets.subarray(first, first + size + 1);
      const start = edges[0];
      const bytes = slab.bytes.subarray(start, edges.at(-1));
      const offsets = start === 0 ? edges : edges.map((edge) => edge - start);
      const batch = batchFor({ bytes, offsets }, rules);
      yield { first: before + slab.first + first, batch, isDetailed: rules.isDetailed };
    }
  }
}

function* mixedBatches(queries: readonly Query[], rules: MatchRules): Generator<NumberedBatch> {
  for (let first = 0; first < queries.length; ) {
    if (isRegExp(queries[first])) {
      yield { first, batch: batchOfOne(queries[first], rules), isDetailed: true };
      first++;
      continue;
    }
    let end = first;
    while (end < queries.length && !isRegExp(queries[end])) end++;
    yield* slabBatches(batchOf(queries.slice(first, end) as Patterns).slabs, rules, first);
    first = end;
  }
}

export function hasRegExp(queries: Queries): boolean {
  if (!Array.isArray(queries)) return false;
  // What is neither a text nor a RegExp is refused later.
  return isRegExp(queries.find((query) => !isText(query)));
}

/** With `isLater`, the queries are taken as they are now, whatever the caller does to them afterward. */
export function batchesOf(
  queries: Queries,
  rules: MatchRules,
  isLater: boolean,
): { count: number; batches: Generator<NumberedBatch> } {
  if (!hasRegExp(queries)) {
    const { count, slabs } = allocating(() =>
      isLater ? snapshotOf(queries as Patterns) : batchOf(queries as Patterns, BLOCKING_BATCH),
    );
    return { count, batches: slabBatches(slabs, rules, 0) };
  }
  checkRegExpRules(rules);
  const copies = Array.from(queries as readonly Query[], (query, i) =>
    isRegExp(query) ? query : allocating(() => new Uint8Array(patternBytes(`patterns[${i}]`, query))),
  );
  return { count: copies.length, batches: mixedBatches(copies, rules) };
}

/** Keeps `threads` batches under way. After a failure the others stop, and the first failure is the result. */
export function runBatches(
  index: Collection,
  batches: Generator<NumberedBatch>,
  { threads, signal }: Running,
  request: () => MatchRequest,
  consume: (numbered: NumberedBatch, matches: Matches) => unknown,
): Promise<void> {
  return withControl(signal, async (control) => {
    const failures: unknown[] = [];
    const feeder = async (): Promise<void> => {
      try {
        while (failures.length === 0) {
          const next = allocating(() => batches.next());
          if (next.done) return;
          await consume(next.value, await native.matchAsync(control, index, next.value.batch, request()));
        }
      } catch (error) {
        failures.push(error);
        native.cancel(control);
      }
    };
    await finishAll(Array.from({ length: threads }, feeder));
    if (failures.length > 0) throw failures[0];
  });
}
