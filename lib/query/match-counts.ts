// Counts of queries that match more than exact bytes.
import { allocating, type Collection, native } from '../addon/binding';
import { withControl } from '../addon/jobs';
import type { MatchRequest } from '../addon/match-binding';
import type { MatchRules } from '../match/options';
import type { Running } from '../support/validate';
import type { Queries, Query } from '../types';
import { batchesOf, batchOfOne, runBatches } from './match-batches';

function counting({ mostWork }: MatchRules): MatchRequest {
  return { skip: 0, limit: 0, mostHits: 0, mostWork, threads: 1 };
}

export function countMatches(index: Collection, query: Query, rules: MatchRules): number {
  return native.match(index, batchOfOne(query, rules), counting(rules)).totals[0];
}

export async function countMatchesLater(
  index: Collection,
  query: Query,
  rules: MatchRules,
  signal: AbortSignal | undefined,
): Promise<number> {
  const batch = batchOfOne(query, rules);
  const { totals } = await withControl(signal, (control) =>
    native.matchAsync(control, index, batch, counting(rules)),
  );
  return totals[0];
}

export function countManyMatches(index: Collection, queries: Queries, rules: MatchRules): Float64Array {
  return allocating(() => {
    const { count, batches } = batchesOf(queries, rules, false);
    const counts = new Float64Array(count);
    for (const { first, batch } of batches)
      counts.set(native.match(index, batch, counting(rules)).totals, first);
    return counts;
  });
}

export async function countManyMatchesLater(
  index: Collection,
  queries: Queries,
  rules: MatchRules,
  running: Running,
): Promise<Float64Array> {
  const { count, batches } = batchesOf(queries, rules, true);
  const counts = allocating(() => new Float64Array(count));
  await runBatches(
    index,
    batches,
    running,
    () => counting(rules),
    ({ first }, { totals }) => counts.set(totals, first),
  );
  return counts;
}
