// What many texts share with the corpus.
import { type Control, native } from '../addon/binding';
import { withControl } from '../addon/jobs';
import type { OverlapRequest, PackedOverlaps } from '../addon/overlap-binding';
import { FmIndexError } from '../errors';
import { decodeStretch } from '../support/characters';
import { LIMITS } from '../support/limits';
import { Pacer } from '../support/pacer';
import { ThreadBudget } from '../support/thread-budget';
import { checkInteger, checkOptions, checkRunning } from '../support/validate';
import type { Abortable, SharedSpan, Text, Threaded } from '../types';
import type { OpenFiles } from './open-files';
import { OverlapReader } from './packed-overlaps';
import { mostInHeap, SMALL_ANSWER_BYTES } from './paging';
import { nameReader } from './snippets';
import { snapshotTexts, type TextSlab, threadsFor } from './text-slabs';

/** For `overlap`. */
export interface OverlapOptions extends Abortable, Threaded {
  /** The shortest stretch that counts, in bytes. Default 50. */
  minLength?: number;
  /** How many places in the corpus to give for each span. Default 3. With 0 the call is faster. */
  sources?: number;
}

/** A place where the corpus has a span. */
export interface OverlapSource {
  /** The document's id, from 0. */
  document: number;
  /** The document's name, or undefined if it was given none. */
  name: string | undefined;
  /** Where the span starts, in bytes from the start of the document. */
  offset: number;
}

/** A span as `sharedSpans` gives it, with its text and where it comes from. */
export interface OverlapSpan extends SharedSpan {
  /** The whole characters from `start` up to `end`. Bytes that are not UTF-8 become U+FFFD. */
  text: string;
  /** A fixed choice among its `count` places, sorted by document and offset. None on a count-only index. */
  sources: OverlapSource[];
}

/** What one text shares with the corpus. */
export interface Overlap {
  /** Of the text, in bytes. */
  length: number;
  /** Bytes that lie in at least one span. */
  covered: number;
  /** The length of the longest span in bytes, or 0. */
  longest: number;
  /** In order. They may overlap. */
  spans: OverlapSpan[];
}

/** What one call may take. Past any of these it fails with `ERR_TOO_LARGE`. */
export interface OverlapBounds {
  /** Steps of a batched search. Jobs that run at once may each take what was left when they started. */
  mostWork?: number;
  /** Spans and sources together. */
  mostItems?: number;
  /** Of the spans' texts. Spans may overlap, so this can be far more than the texts given. */
  mostTextBytes?: number;
}

/** Heap that a result, a span or a source takes besides its text, with room for the garbage collector. */
const ITEM_BYTES = 160;
const ITEMS_BETWEEN_CLOCK_READS = 256;

export function overlapRequest(
  files: OpenFiles,
  { minLength = 50, sources = 3 }: OverlapOptions,
  { mostWork = Number.MAX_SAFE_INTEGER, mostItems = LIMITS.spans }: OverlapBounds = {},
): OverlapRequest {
  checkInteger('minLength', minLength, 1);
  checkInteger('sources', sources, 0);
  return { minLength, sources: files.stats.countOnly ? 0 : sources, mostItems, mostWork };
}

function tooLarge(): FmIndexError {
  return new FmIndexError(
    'ERR_TOO_LARGE',
    'the spans and their text are too much for one call; raise minLength or pass less text',
  );
}

/** One call: runs slabs of texts, and makes their results within the bounds and the heap. */
class OverlapCall {
  readonly results: Overlap[];
  readonly #files: OpenFiles;
  readonly #left: OverlapRequest;
  readonly #pacer: Pacer;
  readonly #nameOf: (document: number) => string | undefined;
  #textBytesLeft: number;
  #uncheckedHeap = 0;

  constructor(files: OpenFiles, count: number, request: OverlapRequest, mostTextBytes: number, pacer: Pacer) {
    this.#files = files;
    this.#left = { ...request };
    this.#textBytesLeft = mostTextBytes;
    this.#pacer = pacer;
    this.#nameOf = nameReader(files);
    if (mostInHeap(count, ITEM_BYTES) < count) throw tooLarge();
    this.results = new Array(count);
  }

  async run(control: Control, { first, bytes, offsets }: TextSlab, threads: number): Promise<void> {
    const found = await native.overlap(control, this.#files.collection, bytes, offsets, this.#left, threads);
    this.#charge(found, offsets.length);
    const reader = new OverlapReader(found);
    for (let text = 0, made = 0; text + 1 < offsets.length; text++) {
      const spans: OverlapSpan[] = [];
      for (let span = reader.firstSpan(text); span < reader.firstSpan(text + 1); span++) {
        spans.push(overlapSpan(reader, span, bytes.subarray(offsets[text], offsets[text + 1]), this.#nameOf));
        if (++made % ITEMS_BETWEEN_CLOCK_READS === 0 && this.#pacer.isDue) await this.#pacer.breathe();
      }
      const { covered, longest } = reader.coverage(text);
      this.results[first + text] = {
        length: offsets[text + 1] - offsets[text],
        covered,
        longest,
        spans,
      };
    }
  }

  #charge({ spans, sources, work }: PackedOverlaps, texts: number): void {
    let textBytes = 0;
    for (let i = 0; i < spans.length; i += 3) textBytes += spans[i + 1] - spans[i];
    const items = spans.length / 3 + sources.length / 2;
    this.#textBytesLeft -= textBytes;
    if (items > this.#left.mostItems || this.#textBytesLeft < 0) throw tooLarge();
    this.#left.mostItems -= items;
    this.#left.mostWork = Math.max(0, this.#left.mostWork - work);

    const heapBytes = 2 * textBytes + ITEM_BYTES * (items + texts);
    this.#uncheckedHeap += heapBytes;
    if (this.#uncheckedHeap <= SMALL_ANSWER_BYTES) return;
    if (mostInHeap(1, this.#uncheckedHeap) < 1) throw tooLarge();
    this.#uncheckedHeap = 0;
  }
}

export function overlapSpan(
  reader: OverlapReader,
  span: number,
  text: Buffer,
  nameOf: (document: number) => string | undefined,
): OverlapSpan {
  const { start, end, count } = reader.span(span);
  const sources = reader
    .sources(span)
    .map(({ document, offset }) => ({ document, name: nameOf(document), offset }));
  return { start, end, count, text: decodeStretch(text, start, end), sources };
}

export function overlap(
  files: OpenFiles,
  texts: readonly Text[],
  options: OverlapOptions | undefined,
  bounds: OverlapBounds = {},
): Promise<Overlap[]> {
  const checked = checkOptions(options, ['minLength', 'sources', 'threads', 'signal']);
  const request = overlapRequest(files, checked, bounds);
  const { threads, signal } = checkRunning(checked);
  const { count, slabs } = snapshotTexts(texts);
  const { mostTextBytes = LIMITS.spanTextBytes } = bounds;
  const call = new OverlapCall(files, count, request, mostTextBytes, new Pacer(signal));
  return withControl(signal, async (control) => {
    const budget = new ThreadBudget(threads, () => native.cancel(control));
    try {
      for (const slab of slabs) {
        const fewest = threadsFor(slab.bytes.length);
        const isLast = slab.first + slab.offsets.length > count;
        await budget.start(fewest, isLast ? threads : fewest, (given) => call.run(control, slab, given));
      }
    } finally {
      await budget.finish();
    }
    return call.results;
  });
}
