// The queries that give a list of objects. Each is prepared once, and then run now or on other threads.
import { allocating, type Control, type LocateArguments, native, type Snippets } from '../addon/binding';
import { withControl } from '../addon/jobs';
import { checkMatching, isRegExp, type Tunable } from '../match/options';
import { LIMITS } from '../support/limits';
import { Pacer } from '../support/pacer';
import { checkInteger } from '../support/validate';
import type {
  Hit,
  LocateOptions,
  Matching,
  Query,
  SearchHit,
  SearchOptions,
  SharedSpan,
  SharedSpansOptions,
  Text,
} from '../types';
import { matchListing, placeShape, snippetShape } from './match-listings';
import { unboxed } from './numbers';
import type { OpenFiles } from './open-files';
import { HIT_BYTES, mostInHeap, Pager } from './paging';
import { patternBytes, stablePatternBytes } from './patterns';
import { checkContext, LOOK_AHEAD, SNIPPET_BYTES, snippetReader } from './snippets';

const DEFAULT_MIN_LENGTH = 20;
/** A step of one search by itself takes about as long as this many in a batch. */
export const LONE_STEP = 16;
const ITEMS_BETWEEN_CLOCK_READS = 64;

export interface Listing<Raw, Item> {
  now(): Raw;
  later(control: Control, threads: number): Promise<Raw>;
  /** `total` counts the items of all pages. */
  items(raw: Raw): { length: number; total?: number; at(index: number): Item };
}

export type LaterListing<Raw, Item> = Omit<Listing<Raw, Item>, 'now'>;

/** Growing an array copies it again and again. One that is made much longer than this would be a dictionary. */
function roomFor<Item>(length: number): Item[] {
  return new Array<Item>(Math.min(length, 2 ** 20));
}

export function listNow<Raw, Item>(listing: Listing<Raw, Item>): Item[] {
  const { length, at } = listing.items(listing.now());
  const items = roomFor<Item>(length);
  for (let i = 0; i < length; i++) items[i] = at(i);
  return items;
}

export async function listLater<Raw, Item>(
  listing: LaterListing<Raw, Item>,
  signal: AbortSignal | undefined,
  threads = 1,
): Promise<Item[]> {
  return (await pageLater(listing, signal, threads)).items;
}

/** Also gives the number of items in all pages, which a query may take as long to count as to list. */
export async function pageLater<Raw, Item>(
  listing: LaterListing<Raw, Item>,
  signal: AbortSignal | undefined,
  threads: number,
): Promise<{ items: Item[]; total: number }> {
  const {
    length,
    total = length,
    at,
  } = listing.items(await withControl(signal, (control) => listing.later(control, threads)));
  const pacer = new Pacer(signal);
  const items = roomFor<Item>(length);
  const fill = (start: number): void => {
    for (let i = start; i < Math.min(length, start + ITEMS_BETWEEN_CLOCK_READS); i++) items[i] = at(i);
  };
  for (let start = 0; start < length; start += ITEMS_BETWEEN_CLOCK_READS) {
    if (start > 0 && pacer.isDue) await pacer.breathe();
    fill(start);
  }
  return { items, total };
}

interface HitQuery<Raw> {
  pager: Pager;
  stepsPerHit: number;
  now(...query: LocateArguments): Raw;
  later(control: Control, steps: number, ...query: LocateArguments): Promise<Raw>;
}

/** Counts first, to refuse an answer that is too large before any of it is made. */
function countThenList<Raw, Item>(
  { collection }: OpenFiles,
  pattern: Uint8Array,
  query: HitQuery<Raw>,
  readerOf: (raw: Raw) => (hit: number) => Item,
): Listing<Raw, Item> {
  const { pager } = query;
  let total = 0;
  let size = 0;
  return {
    now() {
      total = native.countBytes(collection, pattern);
      size = pager.sizeFor(total);
      return query.now(collection, pattern, pager.skip, size, 1);
    },
    async later(control, threads) {
      // The caller may change its bytes between the two jobs.
      const copy = allocating(() => new Uint8Array(pattern));
      const counting = LONE_STEP * copy.length;
      total = await native.countAsync(control, counting, collection, copy);
      size = pager.sizeFor(total);
      const steps = Math.min(counting + size * query.stepsPerHit, Number.MAX_SAFE_INTEGER);
      return query.later(control, steps, collection, copy, pager.skip, size, threads);
    },
    items: (raw) => ({ length: size, total, at: readerOf(raw) }),
  };
}

export function locateListing(
  files: OpenFiles,
  given: Query,
  options: LocateOptions & Matching & Tunable,
): Listing<unknown, Hit> {
  const rules = checkMatching(options);
  if (rules.isDetailed || isRegExp(given))
    return matchListing(files, given, rules, placeShape(files, rules), options);
  const pattern = stablePatternBytes('pattern', given);
  const query: HitQuery<Float64Array> = {
    stepsPerHit: files.requireSamples('locate'),
    pager: new Pager(options, LIMITS.unlimitedHits, HIT_BYTES),
    now: native.locate,
    later: native.locateAsync,
  };
  return countThenList(files, pattern, query, (hits) => (hit) => ({
    document: unboxed(hits[2 * hit]),
    offset: unboxed(hits[2 * hit + 1]),
  }));
}

export function searchListing(
  files: OpenFiles,
  given: Query,
  options: SearchOptions & Matching & Tunable,
): Listing<unknown, SearchHit> {
  const rules = checkMatching(options);
  if (rules.isDetailed || isRegExp(given))
    return matchListing(files, given, rules, snippetShape(files, rules, options), options);
  const pattern = stablePatternBytes('pattern', given);
  const { length } = pattern;
  const context = checkContext(options);
  const snippetBytes = length + 2 * context;
  const query: HitQuery<Snippets> = {
    stepsPerHit: 2 * files.requireSamples('search') + snippetBytes,
    pager: new Pager(
      options,
      LIMITS.unlimitedSnippets,
      SNIPPET_BYTES + 2 * Math.min(snippetBytes, files.stats.textBytes),
    ),
    now: (...given) => native.search(...given, context + LOOK_AHEAD),
    later: (...given) => native.searchAsync(...given, context + LOOK_AHEAD),
  };
  return countThenList(files, pattern, query, (snippets) =>
    snippetReader(files, snippets, 2, () => length, context),
  );
}

/** The key of a lower limit on spans, for the server. Registered, as its index may be of another copy of blockfm. */
export const MOST_SPANS = Symbol.for('blockfm.mostSpans');

export function spanListing(
  files: OpenFiles,
  given: Text,
  {
    minLength = DEFAULT_MIN_LENGTH,
    [MOST_SPANS]: mostSpans = LIMITS.spans,
  }: SharedSpansOptions & { [MOST_SPANS]?: number },
): Listing<Float64Array, SharedSpan> {
  const text = patternBytes('text', given);
  // At most one span starts at each byte.
  const most = mostInHeap(Math.min(text.length, mostSpans), HIT_BYTES);
  const query = [files.collection, text, checkInteger('minLength', minLength, 1), most] as const;
  return {
    now: () => native.sharedSpans(...query),
    // Overlapping spans make each byte cost many steps.
    later: (control) => native.sharedSpansAsync(control, 16 * LONE_STEP * text.length, ...query),
    items: (spans) => ({
      length: spans.length / 3,
      at: (span) => ({ start: spans[3 * span], end: spans[3 * span + 1], count: spans[3 * span + 2] }),
    }),
  };
}
