import { native } from '../addon/binding';
import { LINE_FIELDS, type LineBatch } from '../addon/document-binding';
import { withControl } from '../addon/jobs';
import { FmIndexError } from '../errors';
import { compileQuery } from '../match/compile';
import { checkMatching, MATCHING_OPTIONS, type Tunable } from '../match/options';
import { charactersOf } from '../match/unicode';
import { Pacer } from '../support/pacer';
import { checkInteger, checkOptions, checkRunning, type Running } from '../support/validate';
import type { Abortable, Matching, Query, Threaded } from '../types';
import { workLimitsOf } from './find-documents';
import { unboxed } from './numbers';
import type { OpenFiles } from './open-files';
import { HIT_BYTES, mostInHeap } from './paging';
import { checkQuery } from './patterns';

/** As Unicode's report on regular expressions has it. */
const WORD_CHARACTER = '[\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}]';
const LINES_BETWEEN_CLOCK_READS = 256;

/** For `grep`. */
export interface GrepOptions extends Matching, Abortable, Threaded {
  /** Also give this many lines before and after each matching line. Default 0. */
  context?: number;
}

/** A line that matches, or one of context. */
export interface GrepLine {
  /** The document's id. */
  document: number;
  /** The document's name, if it has one. */
  name: string | undefined;
  /** From 1. */
  line: number;
  /** Without its `\n`, but with any `\r`. Bytes that are not UTF-8 become U+FFFD. */
  text: string;
  /** In bytes from the start of the line: leftmost, longest and not overlapping. Empty in a line of context. */
  matches: { start: number; end: number }[];
}

/** What the command may ask for besides. */
export interface LineSearch extends Matching, Tunable {
  before: number;
  after: number;
  /** Otherwise every number is 0, and a file without newline counts is quicker. */
  isNumbered: boolean;
  /** No letter, digit or underscore may touch a match. */
  wholeWords?: boolean;
  /** Called if documents are scanned. Lines may still come from one whose byte is 0. */
  wantedDocuments?: () => Uint8Array;
}

/** Checks and compiles at once. The next batch is decoded while the caller has this one. */
export function lineBatches(
  files: OpenFiles,
  query: Query,
  search: LineSearch,
  { threads, signal }: Running,
): AsyncGenerator<LineBatch, undefined> {
  const rules = checkMatching(search);
  files.requireSamples('grep');
  const { before, after, isNumbered } = search;
  const wordCharacters = new Uint32Array(search.wholeWords ? charactersOf(WORD_CHARACTER, 'u') : []);
  const request = { ...workLimitsOf(rules, search), before, after, isNumbered, wordCharacters };
  const compiled = compileQuery(checkQuery('pattern', query), rules, {
    wholeWords: search.wholeWords === true,
  });
  let { wantedDocuments } = search;

  async function* batches(): AsyncGenerator<LineBatch, undefined> {
    signal?.throwIfAborted();
    const cursor = native.openLines(files.collection, compiled, request);
    const stopper = new AbortController();
    const stop = (): void => stopper.abort(signal?.reason);
    const start = (): Promise<LineBatch> => {
      const job = withControl(stopper.signal, (control) => native.nextLines(control, cursor, threads));
      // A failure is reported when the batch's turn comes.
      job.catch(() => {});
      return job;
    };
    const release = files.hold();
    signal?.addEventListener('abort', stop);
    try {
      for (let job: Promise<LineBatch> | undefined = start(); job; ) {
        const batch: LineBatch = await job;
        if (batch.isScanning && wantedDocuments) {
          native.restrictLines(cursor, wantedDocuments());
          wantedDocuments = undefined;
        }
        job = batch.isLast ? undefined : start();
        yield batch;
      }
    } finally {
      signal?.removeEventListener('abort', stop);
      stop();
      native.release(cursor);
      release();
    }
  }
  return batches();
}

/** Where the text and the matches of a batch's line start and end. */
export function extentsOf({ lines }: LineBatch, line: number): [number, number, number, number] {
  const at = LINE_FIELDS * line;
  return [line === 0 ? 0 : lines[at - 2], lines[at + 3], line === 0 ? 0 : lines[at - 1], lines[at + 4]];
}

export function lineOf(batch: LineBatch, i: number, name: string | undefined): GrepLine {
  const [textStart, textEnd, firstMatch, endMatch] = extentsOf(batch, i);
  const document = unboxed(batch.lines[LINE_FIELDS * i]);
  const line = unboxed(batch.lines[LINE_FIELDS * i + 1]);
  const heapBytes = 2 * (textEnd - textStart) + HIT_BYTES * (endMatch - firstMatch);
  if (mostInHeap(heapBytes, 1) < heapBytes) {
    const problem = `line ${line} of document ${document} and its matches do not fit in the heap`;
    throw new FmIndexError('ERR_TOO_LARGE', `${problem}; use search, which cuts the text`);
  }
  const matches: GrepLine['matches'] = [];
  for (let match = firstMatch; match < endMatch; match++)
    matches.push({ start: unboxed(batch.matches[2 * match]), end: unboxed(batch.matches[2 * match + 1]) });
  return { document, name, line, text: batch.text.toString('utf8', textStart, textEnd), matches };
}

export function grep(
  files: OpenFiles,
  query: Query,
  given: (GrepOptions & Tunable) | undefined,
): AsyncIterableIterator<GrepLine> {
  const options = checkOptions(given, ['context', 'threads', 'signal', ...MATCHING_OPTIONS]);
  const context = checkInteger('context', options.context ?? 0, 0);
  const running = checkRunning(options);
  const batches = lineBatches(
    files,
    query,
    { ...options, before: context, after: context, isNumbered: true },
    running,
  );

  async function* lines(): AsyncGenerator<GrepLine, undefined> {
    const pacer = new Pacer(running.signal);
    let named: { document: number; name: string | undefined } | undefined;
    for await (const batch of batches) {
      for (let i = 0; i < batch.lines.length / LINE_FIELDS; i++) {
        if (i % LINES_BETWEEN_CLOCK_READS === 0 && pacer.isDue) await pacer.breathe();
        running.signal?.throwIfAborted();
        const document = batch.lines[LINE_FIELDS * i];
        if (named?.document !== document) named = { document, name: files.label(document).name };
        yield lineOf(batch, i, named.name);
      }
    }
  }
  return lines();
}
