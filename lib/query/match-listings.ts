// `locate` and `search` for queries that match more than exact bytes. Counting costs them as much as finding,
// so one job does both, and leaves out the hits if they are too many.
import { native } from '../addon/binding';
import { MATCH_FIELDS, type Matches } from '../addon/match-binding';
import { FmIndexError } from '../errors';
import type { MatchRules } from '../match/options';
import { LIMITS } from '../support/limits';
import type { Hit, LocateOptions, Query, SearchHit, SearchOptions } from '../types';
import type { Listing } from './listings';
import { batchOfOne } from './match-batches';
import { unboxed } from './numbers';
import type { OpenFiles } from './open-files';
import { HIT_BYTES, mostInHeap, Pager } from './paging';
import { checkContext, LOOK_AHEAD, SNIPPET_BYTES, snippetReader } from './snippets';

const NO_NUMBERS = new Float64Array(0);
const DETAIL_BYTES = 32;

/** What to ask of the addon for one kind of result, and how to make objects of its answer. */
export interface HitShape<Item> {
  mostUnlimited: number;
  heapBytes: number;
  context: number | undefined;
  readerOf(matches: Matches, isDetailed: boolean): (hit: number) => Item;
}

export function placeShape(files: OpenFiles, { dna }: MatchRules): HitShape<Hit> {
  files.requireSamples('locate');
  return {
    mostUnlimited: LIMITS.unlimitedHits,
    heapBytes: HIT_BYTES + DETAIL_BYTES,
    context: undefined,
    // Each form is written out, since adding to an object takes many times as long.
    readerOf:
      ({ hits = NO_NUMBERS }, isDetailed) =>
      (hit) => {
        const at = MATCH_FIELDS * hit;
        const document = unboxed(hits[at]);
        const offset = unboxed(hits[at + 1]);
        if (!isDetailed) return { document, offset };
        const length = unboxed(hits[at + 2]);
        const errors = unboxed(hits[at + 3]);
        if (!dna) return { document, offset, length, errors };
        return { document, offset, length, errors, strand: hits[at + 4] ? '-' : '+' };
      },
  };
}

export function snippetShape(
  files: OpenFiles,
  rules: MatchRules,
  options: SearchOptions,
): HitShape<SearchHit> {
  const context = checkContext(options);
  files.requireSamples('search');
  const places = placeShape(files, rules);
  const heapBytes = SNIPPET_BYTES + places.heapBytes;
  return {
    mostUnlimited: LIMITS.unlimitedSnippets,
    heapBytes,
    context: context + LOOK_AHEAD,
    readerOf(matches, isDetailed) {
      const { hits = NO_NUMBERS, edges = NO_NUMBERS, text = Buffer.alloc(0) } = matches;
      // How long the matches are was not known before.
      const needed = 2 * text.length + (heapBytes * hits.length) / MATCH_FIELDS;
      if (mostInHeap(needed, 1) < needed) {
        const advice = 'pass a lower limit and page with skip, or use locate';
        throw new FmIndexError('ERR_TOO_LARGE', `the text of the hits is too long for one call; ${advice}`);
      }
      const lengthOf = (hit: number): number => hits[MATCH_FIELDS * hit + 2];
      const snippetAt = snippetReader(files, { hits, edges, text }, MATCH_FIELDS, lengthOf, context);
      const placeAt = places.readerOf(matches, isDetailed);
      return (hit) => Object.assign(snippetAt(hit), placeAt(hit));
    },
  };
}

export function matchListing<Item>(
  { collection }: OpenFiles,
  query: Query,
  rules: MatchRules,
  shape: HitShape<Item>,
  options: LocateOptions,
): Listing<Matches, Item> {
  const pager = new Pager(options, shape.mostUnlimited, shape.heapBytes);
  const batch = batchOfOne(query, rules);
  const { skip, limit } = pager;
  const mostHits = pager.mostOf(limit);
  const request = { skip, limit, mostHits, mostWork: rules.mostWork, threads: 1, context: shape.context };
  return {
    now: () => native.match(collection, batch, request),
    later: (control, threads) => native.matchAsync(control, collection, batch, { ...request, threads }),
    items: (matches) => ({
      length: pager.sizeFor(matches.totals[0], mostHits),
      total: matches.totals[0],
      at: shape.readerOf(matches, true),
    }),
  };
}
