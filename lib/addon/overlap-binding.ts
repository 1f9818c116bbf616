// The addon's part of `overlap` and `continuations`. native/search/overlap.h and continuations.h explain the fields.
import type { Collection, Control } from './binding';

export interface OverlapRequest {
  minLength: number;
  sources: number;
  mostItems: number;
  mostWork: number;
}

export interface PackedOverlaps {
  firstSpans: Float64Array;
  /** A start, an end and a count for each. */
  spans: Float64Array;
  firstSources: Float64Array;
  /** A document and an offset for each. */
  sources: Float64Array;
  work: number;
}

export interface ContinuationRequest {
  inWords: boolean;
  length: number;
  limit: number;
  longest: number;
  mostBytes: number;
  mostWork: number;
}

export interface PackedContinuations {
  counts: Float64Array;
  /** Where each starts in `text`, and where the last one ends. */
  edges: Float64Array;
  text: Buffer;
}

export interface OverlapAddon {
  overlap(
    control: Control,
    index: Collection,
    bytes: Uint8Array,
    offsets: Uint32Array,
    request: OverlapRequest,
    threads: number,
  ): Promise<PackedOverlaps>;
  continuations(
    control: Control,
    index: Collection,
    prefix: Uint8Array,
    request: ContinuationRequest,
  ): Promise<PackedContinuations>;
}
