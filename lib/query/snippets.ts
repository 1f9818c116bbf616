import type { Snippets } from '../addon/binding';
import { FmIndexError } from '../errors';
import { isContinuation, LONGEST_CONTINUATION } from '../support/characters';
import { LIMITS } from '../support/limits';
import { checkInteger } from '../support/validate';
import type { SearchHit, SearchOptions } from '../types';
import { unboxed } from './numbers';
import type { OpenFiles } from './open-files';
import { mostInHeap, SMALL_ANSWER_BYTES } from './paging';

export const DEFAULT_CONTEXT = 40;
/** Heap that a hit takes besides its text. */
export const SNIPPET_BYTES = 256;
const NAME_COPIES = 3;
/** Fetched beyond the context, to see whether its last character is whole. */
export const LOOK_AHEAD = 1;

export function checkContext({ context = DEFAULT_CONTEXT }: SearchOptions): number {
  return checkInteger('context', context, 0, LIMITS.patternBytes);
}

/** Names are of any length, so their share of the heap is known only as they are read. */
export function nameReader(files: OpenFiles): (document: number) => string | undefined {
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

/** Turns the addon's snippets into hits whose context is cut between characters. Each has `fields` numbers. */
export function snippetReader(
  files: OpenFiles,
  { hits, edges, text }: Snippets,
  fields: number,
  lengthOf: (hit: number) => number,
  context: number,
): (hit: number) => SearchHit {
  const nameOf = nameReader(files);
  let named: { document: number; name: string | undefined } | undefined;
  return (hit) => {
    const document = unboxed(hits[fields * hit]);
    const offset = unboxed(hits[fields * hit + 1]);
    if (named?.document !== document) named = { document, name: nameOf(document) };
    const matchStart = edges[hit] + Math.min(offset, context + LOOK_AHEAD);
    const matchEnd = matchStart + lengthOf(hit);

    let start = Math.max(edges[hit], matchStart - context);
    const lastStart = start > edges[hit] ? Math.min(matchStart, start + LONGEST_CONTINUATION) : start;
    while (start < lastStart && isContinuation(text[start])) start++;

    let end = Math.min(edges[hit + 1], matchEnd + context);
    const firstEnd = end < edges[hit + 1] ? Math.max(matchEnd, end - LONGEST_CONTINUATION) : end;
    while (end > firstEnd && isContinuation(text[end])) end--;

    // Decoding is a call into Node, so it is done once where each byte turns out to be a character.
    const whole = text.toString('utf8', start, end);
    const isBytewise = whole.length === end - start;
    const part = (from: number, to: number): string =>
      isBytewise ? whole.slice(from - start, to - start) : text.toString('utf8', from, to);
    return {
      document,
      name: named.name,
      offset,
      before: part(start, matchStart),
      match: part(matchStart, matchEnd),
      after: part(matchEnd, end),
    };
  };
}
