// The queries that give a list of objects. Each is prepared once, and then run now or on other threads.
import { getHeapStatistics } from 'node:v8';
import { allocating, type Control, type LocateArguments, native, type Snippets } from '../addon/binding';
import { withControl } from '../addon/jobs';
import { FmIndexError } from '../errors';
import { LIMITS } from '../support/limits';
import { Pacer } from '../support/pacer';
import { checkInteger } from '../support/validate';
import type {
  Hit,
  LocateOptions,
  SearchHit,
  SearchOptions,
  SharedSpan,
  SharedSpansOptions,
  Text,
} from '../types';
import { unboxed } from './numbers';
import type { OpenFiles } from './open-files';
import { patternBytes, stablePatternBytes } from './patterns';
import { LOOK_AHEAD, snippetReader } from './snippets';

export const DEFAULT_CONTEXT = 40;
const DEFAULT_MIN_LENGTH = 20;
/** A step of one search by itself takes about as long as this many in a batch. */
const LONE_STEP = 16;
/** Heap that one result takes, with room for the array's growth and for the garbage collector. */
const HIT_BYTES = 96;
const SNIPPET_BYTES = 256;
/** Asking V8 how much room it has takes microseconds, so answers up to this size do not. */
const SMALL_ANSWER_BYTES = 2 ** 22;
/** V8 counts this as available, but results cannot stay there. */
const YOUNG_GENERATION_BYTES = 48 * 2 ** 20;
const NAME_COPIES = 3;
const LONGEST_ARRAY = 2 ** 26;
const ITEMS_BETWEEN_CLOCK_READS = 64;

export interface Listing<Raw, Item> {
  now(): Raw;
  later(control: Control, threads: number): Promise<Raw>;
  items(raw: Raw): { length: number; at(index: number): Item };
}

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
  listing: Listing<Raw, Item>,
  signal: AbortSignal | undefined,
  threads = 1,
): Promise<Item[]> {
  const { length, at } = listing.items(
    await withControl(signal, (control) => listing.later(control, threads)),
  );
  const pacer = new Pacer(signal);
  const items = roomFor<Item>(length);
  const fill = (start: number): void => {
    for (let i = start; i < Math.min(length, start + ITEMS_BETWEEN_CLOCK_READS); i++) items[i] = at(i);
  };
  for (let start = 0; start < length; start += ITEMS_BETWEEN_CLOCK_READS) {
    if (start > 0 && pacer.isDue) await pacer.breathe();
    fill(start);
  }
  return items;
}

/** How many of `wanted` items the heap is likely to hold. Running out of it would end the process. */
function mostInHeap(wanted: number, itemBytes: number): number {
  if (wanted * itemBytes <= SMALL_ANSWER_BYTES) return wanted;
  const room = getHeapStatistics().total_available_size - YOUNG_GENERATION_BYTES;
  return Math.min(wanted, Math.floor(Math.max(room, SMALL_ANSWER_BYTES) / itemBytes));
}

/** Names are of any length, so their share of the heap is known only as they are read. */
function nameReader(files: OpenFiles): (document: number) => string | undefined {
  let unchecked = 0;
  return (document) => {
    const { name } = files.label(document);
    unchecked += 2 * (name?.length ?? 0);
    if (unchecked > SMALL_ANSWER_BYTES) {
      // Reading a name takes room for its group, the name itself and the garbage of the last one.
      if (mostInHeap(NAME_COPIES, unchecked) < NAME_COPIES) {
        const advice = 'pass a lower limit and page with skip, or use locate';
        throw new FmIndexError('ERR_TOO_LARGE', `the names of the hits are too long for one call; ${advice}`);
      }
      unchecked = 0;
    }
    return name;
  };
}

interface Page {
  skip: number;
  size: number;
}

/** From the total to the hits to take. That refuses more than the heap is likely to hold. */
function pager(
  { limit, skip = 0 }: LocateOptions,
  mostUnlimited: number,
  itemBytes: number,
): (total: number) => Page {
  checkInteger('skip', skip, 0);
  const wanted =
    limit === undefined || limit === Number.POSITIVE_INFINITY
      ? Number.POSITIVE_INFINITY
      : checkInteger('limit', limit, 0);
  return (total) => {
    const size = Math.min(wanted, Math.max(0, total - skip));
    const most = Math.min(
      mostInHeap(size, itemBytes),
      Number.isFinite(wanted) ? LONGEST_ARRAY : mostUnlimited,
    );
    if (size <= most) return { skip, size };
    const advice = `pass a limit of ${Math.min(most, mostUnlimited)} or less and page with skip, or use count`;
    throw new FmIndexError(
      'ERR_TOO_LARGE',
      `the pattern has ${total} hits, too many for one call; ${advice}`,
    );
  };
}

interface HitQuery<Raw> {
  pageOf(total: number): Page;
  stepsPerHit: number;
  now(...query: LocateArguments): Raw;
  later(control: Control, steps: number, ...query: LocateArguments): Promise<Raw>;
}

/** Counts first, to refuse an answer that is too large before any of it is made. */
function countThenList<Raw>(
  { collection }: OpenFiles,
  pattern: Uint8Array,
  query: HitQuery<Raw>,
): Pick<Listing<Raw, never>, 'now' | 'later'> {
  return {
    now() {
      const { skip, size } = query.pageOf(native.countBytes(collection, pattern));
      return query.now(collection, pattern, skip, size, 1);
    },
    async later(control, threads) {
      // The caller may change its bytes between the two jobs.
      const copy = allocating(() => new Uint8Array(pattern));
      const counting = LONE_STEP * copy.length;
      const { skip, size } = query.pageOf(await native.countAsync(control, counting, collection, copy));
      const steps = Math.min(counting + size * query.stepsPerHit, Number.MAX_SAFE_INTEGER);
      return query.later(control, steps, collection, copy, skip, size, threads);
    },
  };
}

export function locateListing(
  files: OpenFiles,
  given: Text,
  options: LocateOptions,
): Listing<Float64Array, Hit> {
  return {
    ...countThenList(files, stablePatternBytes('pattern', given), {
      stepsPerHit: files.requireSamples('locate'),
      pageOf: pager(options, LIMITS.unlimitedHits, HIT_BYTES),
      now: native.locate,
      later: native.locateAsync,
    }),
    items: (hits) => ({
      length: hits.length / 2,
      at: (hit) => ({ document: unboxed(hits[2 * hit]), offset: unboxed(hits[2 * hit + 1]) }),
    }),
  };
}

export function searchListing(
  files: OpenFiles,
  given: Text,
  options: SearchOptions,
): Listing<Snippets, SearchHit> {
  const pattern = stablePatternBytes('pattern', given);
  const { length } = pattern;
  const { context = DEFAULT_CONTEXT } = options;
  checkInteger('context', context, 0, LIMITS.patternBytes);
  const snippetBytes = length + 2 * context;
  return {
    ...countThenList(files, pattern, {
      stepsPerHit: 2 * files.requireSamples('search') + snippetBytes,
      pageOf: pager(
        options,
        LIMITS.unlimitedSnippets,
        SNIPPET_BYTES + 2 * Math.min(snippetBytes, files.stats.textBytes),
      ),
      now: (...query) => native.search(...query, context + LOOK_AHEAD),
      later: (...query) => native.searchAsync(...query, context + LOOK_AHEAD),
    }),
    items: (snippets) => ({
      length: snippets.hits.length / 2,
      at: snippetReader(snippets, length, context, nameReader(files)),
    }),
  };
}

export function spanListing(
  files: OpenFiles,
  given: Text,
  { minLength = DEFAULT_MIN_LENGTH }: SharedSpansOptions,
): Listing<Float64Array, SharedSpan> {
  const text = patternBytes('text', given);
  // At most one span starts at each byte.
  const most = mostInHeap(Math.min(text.length, LIMITS.spans), HIT_BYTES);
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
