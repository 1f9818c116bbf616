import type { PackedOverlaps } from '../addon/overlap-binding';
import type { Hit, SharedSpan } from '../types';
import { unboxed } from './numbers';

export interface Coverage {
  /** Bytes that lie in at least one span. */
  covered: number;
  /** The length of the longest span, or 0. */
  longest: number;
  /** The number of the first span of that length, or -1. */
  longestSpan: number;
}

/** Reads the addon's answer for a batch of texts. Spans are numbered through the batch. */
export class OverlapReader {
  readonly #found: PackedOverlaps;

  constructor(found: PackedOverlaps) {
    this.#found = found;
  }

  /** The spans of a text run up to the first of the next. */
  firstSpan(text: number): number {
    return this.#found.firstSpans[text];
  }

  span(span: number): SharedSpan {
    const { spans } = this.#found;
    return {
      start: unboxed(spans[3 * span]),
      end: unboxed(spans[3 * span + 1]),
      count: unboxed(spans[3 * span + 2]),
    };
  }

  sources(span: number): Hit[] {
    const { firstSources, sources } = this.#found;
    const hits: Hit[] = [];
    for (let i = firstSources[span]; i < firstSources[span + 1]; i++)
      hits.push({ document: unboxed(sources[2 * i]), offset: unboxed(sources[2 * i + 1]) });
    return hits;
  }

  coverage(text: number): Coverage {
    const coverage = { covered: 0, longest: 0, longestSpan: -1 };
    for (let span = this.firstSpan(text), reached = 0; span < this.firstSpan(text + 1); span++) {
      const { start, end } = this.span(span);
      coverage.covered += end - Math.max(start, reached);
      reached = end;
      if (end - start <= coverage.longest) continue;
      coverage.longest = end - start;
      coverage.longestSpan = span;
    }
    return coverage;
  }
}
