import type { Snippets } from '../addon/binding';
import type { SearchHit } from '../types';
import { unboxed } from './numbers';

/** Fetched beyond the context, to see whether its last character is whole. */
export const LOOK_AHEAD = 1;
const LONGEST_CONTINUATION = 3;

function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** Turns the addon's snippets into hits whose context is cut between characters. */
export function snippetReader(
  { hits, edges, text }: Snippets,
  matchLength: number,
  context: number,
  nameOf: (document: number) => string | undefined,
): (hit: number) => SearchHit {
  let named: { document: number; name: string | undefined } | undefined;
  return (hit) => {
    const document = unboxed(hits[2 * hit]);
    const offset = unboxed(hits[2 * hit + 1]);
    if (named?.document !== document) named = { document, name: nameOf(document) };
    const matchStart = edges[hit] + Math.min(offset, context + LOOK_AHEAD);
    const matchEnd = matchStart + matchLength;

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
