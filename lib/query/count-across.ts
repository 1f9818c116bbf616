// Threads share a batch by its patterns. One that is too short for that is shared by the files instead.
import { native } from '../addon/binding';
import { finishAll } from '../addon/jobs';
import type { MatchRules } from '../match/options';
import type { Running } from '../support/validate';
import type { Queries } from '../types';
import { countManyAsync } from './count';
import { hasRegExp } from './match-batches';
import type { OpenFiles } from './open-files';
import { SLAB_PATTERNS } from './patterns';

/** Fewer searches than this take less time than handing them out. */
const FEWEST_SEARCHES = 1024;
/** With this many slabs for each thread, the last and uneven round matters little. */
const ENOUGH_SLABS = 4;

function isSharedByFiles(files: number, queries: Queries, rules: MatchRules, threads: number): boolean {
  if (files === 1 || threads === 1) return false;
  // Whatever is no batch gives NaN, and is refused where it is counted.
  const size = Array.isArray(queries) ? queries.length : Number(Object(queries).offsets?.length) - 1;
  // Each share compiles its queries anew.
  if (rules.allowsGaps || hasRegExp(queries)) return size < threads;
  return size * files >= FEWEST_SEARCHES && size < ENOUGH_SLABS * SLAB_PATTERNS * threads;
}

export async function countAcrossFiles(
  { files, collection }: OpenFiles,
  queries: Queries,
  rules: MatchRules,
  running: Running,
): Promise<Float64Array> {
  if (!isSharedByFiles(files.length, queries, rules, running.threads))
    return countManyAsync(collection, queries, rules, running);
  const length = Math.min(files.length, running.threads);
  const threads = Math.floor(running.threads / length);
  const answers: Float64Array[] = [];
  await finishAll(
    Array.from({ length }, async (_, share) => {
      const some = native.shareOf(collection, share, length);
      try {
        answers[share] = await countManyAsync(some, queries, rules, { ...running, threads });
      } finally {
        native.release(some);
      }
    }),
  );
  return answers.reduce((sums, counts) => sums.map((sum, i) => sum + counts[i]));
}
