import { FmIndexError, type FmIndexErrorCode } from '../errors';
import type { Text } from '../types';
import type { DocumentAddon } from './document-binding';
import { loadAddon } from './load';
import type { MatchAddon } from './match-binding';
import type { OverlapAddon } from './overlap-binding';

/** An opaque native object. Jobs share ownership, so `release` is safe at any time. */
export interface Handle<Kind extends string = string> {
  readonly kind: Kind;
}

export type Control = Handle<'control'>;
export type Storage = Handle<'storage'>;
export type RowIndex = Handle<'row index'>;
export type Collection = Handle<'collection'>;
export type TextChunk = Handle<'text chunk'>;
export type Ranker = Handle<'ranker'>;
export type SortedChunk = Handle<'sorted chunk'>;
export type Pass = Handle<'pass'>;
export type Sequence = Handle<'sequence'>;

/** Symbol 0 is the boundary between documents, and byte `b` is symbol `b + 1`. */
export const SYMBOLS = 257;

export interface SectionListing {
  type: number;
  parcels: number;
}

export interface NativeHeader {
  variant: number;
  superblockShift: number;
  sampleRate: number;
  documents: number;
  terminatorRow: number;
  directoryOffset: number;
  /** In the order of the directory. */
  sections: readonly SectionListing[];
}

export interface SortPlan {
  threads: number;
  /** One prefix in this many keeps its position, or none for 0. Of the others only the symbol is needed. */
  keptRate: number;
  /** Entries in a tile. With a few, a short text takes every parallel path. */
  grain?: number;
}

export interface PhaseTime {
  name: string;
  seconds: number;
  /** The part that more threads would not shorten. */
  serialSeconds: number;
}

export interface Rows {
  source: Handle<'rows'>;
  /** A histogram of `SYMBOLS` counts for each unit. */
  counts: Int32Array;
  samples: Buffer;
}

export interface SuperblockPlan {
  /** Quad trees, or else binary ones, whose bits may be `rrr`. */
  quad: boolean;
  rrr: boolean;
  blockShift: number;
  unitsPerBlock: number;
  /** In bits; `SYMBOLS` for each block. */
  codeLengths: Uint8Array;
  /** Occurrences of each symbol to the left of the superblock. */
  before: Float64Array;
}

export interface BitSizes {
  treeBits: number;
  rankCounters: number;
}

export interface Segments extends BitSizes {
  segments: Handle<'segments'>;
}

export interface Snippets {
  /** A document and an offset for each hit. */
  hits: Float64Array;
  /** Where each snippet starts in `text`, and where the last one ends. */
  edges: Float64Array;
  text: Buffer;
}

export type LocateArguments = [
  index: Collection,
  pattern: Uint8Array,
  skip: number,
  limit: number,
  threads: number,
];
type SearchArguments = [...LocateArguments, context: number];
type SpanArguments = [index: Collection, text: Uint8Array, minLength: number, mostSpans: number];

/** The private binding. Functions that take a `Control` run on the addon's threads. */
interface Addon extends DocumentAddon, MatchAddon, OverlapAddon {
  setErrorFactory(makeError: (code: FmIndexErrorCode | 'ABORT_ERR', message: string) => Error): void;
  kernels(): string[];
  /** The size of the pool for short jobs. */
  quickThreads(): number;
  createControl(): Control;
  cancel(control: Control): void;
  progress(control: Control): number;
  release(handle: Handle): void;
  releaseAsync(control: Control, handle: Handle): Promise<void>;

  checksum(bytes: Uint8Array): number;
  lockFile(descriptor: number): 'locked' | 'busy' | 'unsupported';
  mapFile(descriptor: number, size: number): Storage;
  allocate(size: number): Storage;
  copyIn(storage: Storage, offset: number, source: Uint8Array): void;
  copyOut(storage: Storage, offset: number, target: Uint8Array): void;
  dropResidentPages(storage: Storage): void;
  /** Until it is released, the file is read as one that is used from end to end. */
  sweep(storage: Storage): Handle<'sweep'>;
  openIndex(storage: Storage, name: string, header: NativeHeader, kernel: number): RowIndex;
  kernelOf(index: RowIndex): string;
  readParcel(index: RowIndex, section: number, parcel: number): Buffer;
  collect(parts: readonly RowIndex[]): Collection;
  /** Every `shares`-th file, from number `share` on. */
  shareOf(collection: Collection, share: number, shares: number): Collection;

  countBytes(index: Collection, pattern: Uint8Array): number;
  countShortString(index: Collection, pattern: string): number;
  countAsync(control: Control, steps: number, index: Collection, pattern: Uint8Array): Promise<number>;
  encodeJoined(joined: string, offsets: Uint32Array, out: Uint8Array): void;
  countMany(index: Collection, bytes: Uint8Array, offsets: Uint32Array, zeros: Float64Array): void;
  countManyAsync(
    control: Control,
    index: Collection,
    bytes: Uint8Array,
    offsets: Uint32Array,
  ): Promise<Float64Array>;
  nextBytes(index: Collection, pattern: Uint8Array, keys: Float64Array): number;
  documentLength(index: Collection, document: number): number;
  extract(index: Collection, document: number, start: number, out: Uint8Array): void;
  extractAsync(
    control: Control,
    index: Collection,
    document: number,
    start: number,
    size: number,
  ): Promise<Buffer>;
  locate(...query: LocateArguments): Float64Array;
  locateAsync(control: Control, steps: number, ...query: LocateArguments): Promise<Float64Array>;
  search(...query: SearchArguments): Snippets;
  searchAsync(control: Control, steps: number, ...query: SearchArguments): Promise<Snippets>;
  sharedSpans(...query: SpanArguments): Float64Array;
  sharedSpansAsync(control: Control, steps: number, ...query: SpanArguments): Promise<Float64Array>;
  verify(control: Control, index: Collection): Promise<void>;

  createChunk(): TextChunk;
  addText(chunk: TextChunk, bytes: Uint8Array, separators: Uint32Array): void;
  countSymbols(control: Control, chunk: TextChunk, threads: number): Promise<Float64Array>;
  createRanker(chunk: TextChunk, old: RowIndex): Ranker;
  runStripes(control: Control, ranker: Ranker, part: number, parts: number): Promise<void>;
  fillGaps(control: Control, ranker: Ranker, part: number, parts: number): Promise<void>;
  sortChunk(
    control: Control,
    chunk: TextChunk,
    ranker: Ranker | undefined,
    plan: SortPlan,
  ): Promise<{ sorted: SortedChunk; phases: PhaseTime[] }>;
  contextBlocks(
    control: Control,
    chunk: SortedChunk,
    headerBits: number,
    headerBitsPerSymbol: number,
    longestTree: number,
    stackBytes: number,
  ): Promise<Uint32Array>;

  createPass(
    chunk: SortedChunk,
    old: RowIndex | undefined,
    counts: Float64Array,
    sampleRate: number,
    withAnchors: boolean,
  ): Pass;
  terminatorRow(pass: Pass): number;
  readRows(
    control: Control,
    pass: Pass,
    begin: number,
    end: number,
    unitStarts: Uint32Array,
    withSamples: boolean,
  ): Promise<Rows>;
  forgetRows(chunk: SortedChunk, end: number): void;
  packRows(
    control: Control,
    pass: Pass,
    source: Rows['source'],
    plan: SuperblockPlan,
  ): Promise<BitSizes & { bytes: Buffer }>;
  packAnchors(pass: Pass, parcel: number): Buffer | undefined;
  packWholeTree(control: Control, pass: Pass, codeLengths: Uint8Array, rrr: boolean): Promise<Segments>;
  packBoundaries(control: Control, starts: Uint32Array, rows: number): Promise<Segments>;
  takeSegment(segments: Segments['segments'], index: number): Buffer | undefined;

  sortSuffixes(text: Uint8Array, out: Int32Array): void;
  transform(text: Uint8Array, out: Uint8Array): number;
  invert(transform: Uint8Array, terminatorRow: number, out: Uint8Array): boolean;
  entropy(text: Uint8Array, order: number): number;
  createBitVector(bits: Uint8Array, rrr: boolean): { handle: Sequence; bytes: number };
  createWaveletTree(
    text: Uint8Array,
    codeLengths: Uint8Array,
    rrr: boolean,
  ): { handle: Sequence; bytes: number };
  rank(sequence: Sequence, value: number, position: number): number;
  access(sequence: Sequence, position: number): number;
}

export const native = loadAddon() as Addon;

native.setErrorFactory((code, message) =>
  code === 'ABORT_ERR' ? new DOMException(message, 'AbortError') : new FmIndexError(code, message),
);

function chooseKernel(forced: string | undefined): number {
  const supported = native.kernels();
  const kernel = forced ? supported.indexOf(forced) : 0;
  if (kernel >= 0) return kernel;
  const message = `BLOCKFM_KERNEL is ${JSON.stringify(forced)}, but this processor runs only ${supported.join(', ')}`;
  throw new FmIndexError('ERR_ADDON', message);
}

/** The fastest that the processor supports, unless `BLOCKFM_KERNEL` names another. */
export const KERNEL = chooseKernel(process.env.BLOCKFM_KERNEL);

/** V8 reports a buffer that it cannot allocate as a `RangeError`, which here stands for misuse. */
export function recodeAllocationFailure(error: unknown): unknown {
  const isRefusal =
    error instanceof Error &&
    (error.message === 'Array buffer allocation failed' ||
      (error as NodeJS.ErrnoException).code === 'ERR_MEMORY_ALLOCATION_FAILED');
  return isRefusal
    ? new FmIndexError('ERR_MEMORY', 'the system refused more memory', { cause: error })
    : error;
}

/** For work that allocates buffers as large as its input or its result. */
export function allocating<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw recodeAllocationFailure(error);
  }
}

const LONGEST_POOLED_STRING = 2 ** 10;

/** The bytes of a text. `Buffer.from` aborts the process if there is no memory for a string's. */
export function bytesOf(text: Text): Uint8Array {
  if (typeof text !== 'string') return text;
  if (text.length <= LONGEST_POOLED_STRING) return Buffer.from(text);
  const bytes = allocating(() => Buffer.allocUnsafe(Buffer.byteLength(text)));
  return bytes.subarray(0, bytes.write(text));
}
