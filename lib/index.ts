export type { MergeOptions } from './build/merge';
export { FmIndexError, type FmIndexErrorCode } from './errors';
export { FmIndex } from './fm-index';
export type { ReadDocumentsOptions } from './input/options';
export { readDocuments } from './input/read-documents';
export { BitVector, type BitVectorOptions } from './toolkit/bit-vector';
export { type BwtResult, bwt, entropy, inverseBwt, suffixArray } from './toolkit/transforms';
export { WaveletTree, type WaveletTreeOptions } from './toolkit/wavelet-tree';
export type * from './types';
