// The addon's part of `findDocuments` and `grep`. native/search/match explains the fields.
import type { Collection, Control, Handle } from './binding';
import type { CompiledQuery } from './match-binding';

export type LineCursor = Handle<'line cursor'>;

export interface WorkLimits {
  mostWork: number;
  mostTotal: number;
}

export const LINE_FIELDS = 5;

export interface LineBatch {
  /** The document, number and offset of each, and where its text and its matches end. */
  lines: Float64Array;
  text: Buffer;
  /** The start and the end of each, in its line. */
  matches: Float64Array;
  /** Bytes of the indexed text that lie behind, each document's end counted as one. */
  passed: number;
  isScanning: boolean;
  isLast: boolean;
}

export interface DocumentAddon {
  /** Gives a document and a count for each of the page. */
  documentsHolding(
    control: Control,
    index: Collection,
    allAnyAndNone: CompiledQuery[][],
    request: WorkLimits & { within: number; skip: number; limit: number; threads: number },
  ): Promise<{ total: number; documents: Float64Array }>;
  openLines(
    index: Collection,
    query: CompiledQuery,
    request: WorkLimits & { before: number; after: number; isNumbered: boolean; wordCharacters: Uint32Array },
  ): LineCursor;
  /** Only between two batches. */
  restrictLines(cursor: LineCursor, wantedDocuments: Uint8Array): void;
  nextLines(control: Control, cursor: LineCursor, threads: number): Promise<LineBatch>;
}
