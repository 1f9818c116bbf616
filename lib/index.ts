export type { MergeOptions } from './build/merge';
export { FmIndexError, type FmIndexErrorCode } from './errors';
export { FmIndex } from './fm-index';
export type { ReadDocumentsOptions } from './input/options';
export { readDocuments } from './input/read-documents';
export { buildParts } from './parts/build-parts';
export type { BuildPartsOptions, BuildPartsResult, PartsProgress } from './parts/options';
export type { Continuation, ContinuationsOptions } from './query/continuations';
export type {
  DocumentQuery,
  FindDocumentsOptions,
  FoundDocument,
  FoundDocuments,
} from './query/find-documents';
export type { GrepLine, GrepOptions } from './query/grep';
export type { Overlap, OverlapOptions, OverlapSource, OverlapSpan } from './query/overlap';
export { BitVector, type BitVectorOptions } from './toolkit/bit-vector';
export { type BwtResult, bwt, entropy, inverseBwt, suffixArray } from './toolkit/transforms';
export { WaveletTree, type WaveletTreeOptions } from './toolkit/wavelet-tree';
export type * from './types';
