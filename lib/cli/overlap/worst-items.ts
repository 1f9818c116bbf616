// Keeps what the report shows of the most covered items, in memory that does not grow with their number or size.
import { decodeStretch, wholeCharacters } from '../../support/characters';
import type { Hit, SharedSpan } from '../../types';
import type { CheckedItem } from './checking';

const MOST_ITEMS = 50;
const MOST_STRETCHES = 30;
const MOST_SPANS = 3;
const MOST_SOURCES = 3;
/** Of a longer passage, this much is shown at each end. */
const PASSAGE_END_BYTES = 400;

/** Text, or the number of bytes that are left out. */
export type Excerpt = (string | number)[];

export interface Passage {
  isShared: boolean;
  excerpt: Excerpt;
}

export interface WorstItem extends Pick<CheckedItem, 'name' | 'share' | 'covered'> {
  length: number;
  passages: Passage[];
  spanCount: number;
  /** The longest few. */
  spans: (SharedSpan & { excerpt: Excerpt; sources: Hit[] })[];
}

function excerptOf(text: Buffer, start: number, end: number, endBytes: number): Excerpt {
  if (end - start <= 3 * endBytes) return [decodeStretch(text, start, end)];
  const head = decodeStretch(text, start, start + endBytes);
  return [head, end - start - 2 * endBytes, decodeStretch(text, end - endBytes, end)];
}

/** Spans may overlap, and marks may not. */
function* sharedStretches({ reader, firstSpan, endSpan, text }: CheckedItem): Generator<[number, number]> {
  for (let span = firstSpan; span < endSpan; ) {
    let { start, end } = reader.span(span++);
    while (span < endSpan && reader.span(span).start <= end) end = reader.span(span++).end;
    yield wholeCharacters(text, start, end);
  }
}

function passagesOf(item: CheckedItem): Passage[] {
  const { text } = item;
  const passages: Passage[] = [];
  let at = 0;
  const addUpTo = (end: number, isShared: boolean): void => {
    if (end > at) passages.push({ isShared, excerpt: excerptOf(text, at, end, PASSAGE_END_BYTES) });
    at = end;
  };
  for (const [start, end] of sharedStretches(item)) {
    if (passages.length >= 2 * MOST_STRETCHES)
      return [...passages, { isShared: false, excerpt: [text.length - at] }];
    addUpTo(start, false);
    addUpTo(end, true);
  }
  addUpTo(text.length, false);
  return passages;
}

/** Puts a value among the best few, after its equals. It is made only if it gets in. */
function offer<T>(best: T[], most: number, beats: (other: T) => boolean, make: () => T): void {
  if (best.length === most && !beats(best[most - 1])) return;
  const place = best.findIndex(beats);
  best.splice(place < 0 ? best.length : place, 0, make());
  best.length = Math.min(best.length, most);
}

function longestSpansOf({ reader, firstSpan, endSpan, text }: CheckedItem): WorstItem['spans'] {
  const spans: WorstItem['spans'] = [];
  for (let span = firstSpan; span < endSpan; span++) {
    const { start, end, count } = reader.span(span);
    offer(
      spans,
      MOST_SPANS,
      (other) => end - start > other.end - other.start,
      () => ({
        start,
        end,
        count,
        excerpt: excerptOf(text, start, end, PASSAGE_END_BYTES / 4),
        sources: reader.sources(span).slice(0, MOST_SOURCES),
      }),
    );
  }
  return spans;
}

/** `worst` stays sorted by share, and then by bytes covered. */
export function keepIfWorst(worst: WorstItem[], item: CheckedItem): void {
  const { name, share, covered } = item;
  if (covered === 0) return;
  offer(
    worst,
    MOST_ITEMS,
    (other) => (share === other.share ? covered > other.covered : share > other.share),
    () => ({
      name,
      share,
      covered,
      length: item.text.length,
      passages: passagesOf(item),
      spanCount: item.endSpan - item.firstSpan,
      spans: longestSpansOf(item),
    }),
  );
}
