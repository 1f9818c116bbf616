// The hits of many queries in one call.
import { FmIndexError } from '../errors';
import type { MatchRules } from '../match/options';
import { Pacer } from '../support/pacer';
import type { Running } from '../support/validate';
import type { Hit, LocateOptions, Queries, SearchHit, SearchOptions } from '../types';
import { batchesOf, runBatches } from './match-batches';
import { type HitShape, placeShape, snippetShape } from './match-listings';
import type { OpenFiles } from './open-files';
import { mostInHeap, Pager } from './paging';

const HITS_BETWEEN_CLOCK_READS = 256;

/** Fewer patterns at a time would do. */
export class TooManyHits extends FmIndexError {
  constructor() {
    super(
      'ERR_TOO_LARGE',
      'the patterns have too many hits for one call; pass fewer or a lower limit, or count them',
    );
  }
}

async function listMany<Item>(
  files: OpenFiles,
  queries: Queries,
  rules: MatchRules,
  shape: HitShape<Item>,
  options: LocateOptions,
  running: Running,
): Promise<Item[][]> {
  const pager = new Pager(options, shape.mostUnlimited, shape.heapBytes);
  const { skip, limit } = pager;
  const { count, batches } = batchesOf(queries, rules, true);
  // Each list takes about as much heap as a hit.
  let room = mostInHeap(pager.mostOf(count * limit) + count, shape.heapBytes) - count;
  if (room < 0) throw new TooManyHits();
  const lists = Array.from({ length: count }, (): Item[] => []);
  const pacer = new Pacer(running.signal);
  const threads = count === 1 ? running.threads : 1;
  await runBatches(
    files.collection,
    batches,
    running,
    () => ({
      skip,
      limit,
      mostHits: Math.max(0, room),
      mostWork: rules.mostWork,
      threads,
      context: shape.context,
    }),
    async ({ first, isDetailed }, matches) => {
      const sizes = matches.totals.map((total) => Math.min(limit, Math.max(0, total - skip)));
      const size = sizes.reduce((sum, each) => sum + each, 0);
      room -= size;
      if (room < 0) throw new TooManyHits();
      const hitAt = shape.readerOf(matches, isDetailed);
      for (let query = 0, hit = 0; hit < size; query++) {
        for (const end = hit + sizes[query]; hit < end; hit++) {
          lists[first + query].push(hitAt(hit));
          if (hit % HITS_BETWEEN_CLOCK_READS === 0 && pacer.isDue) await pacer.breathe();
        }
      }
    },
  );
  return lists;
}

export function locateMany(
  files: OpenFiles,
  queries: Queries,
  rules: MatchRules,
  options: LocateOptions,
  running: Running,
): Promise<Hit[][]> {
  return listMany(files, queries, rules, placeShape(files, rules), options, running);
}

export function searchMany(
  files: OpenFiles,
  queries: Queries,
  rules: MatchRules,
  options: SearchOptions,
  running: Running,
): Promise<SearchHit[][]> {
  return listMany(files, queries, rules, snippetShape(files, rules, options), options, running);
}
