/** A string stands for its UTF-8 bytes, as `Buffer.from` gives them. */
export type Text = string | Uint8Array;

export type JsonValue = null | boolean | number | string | JsonValue[] | { [key: string]: JsonValue };

export type Document = Text | { text: Text | AsyncIterable<Uint8Array>; name?: string; metadata?: JsonValue };

/** A byte stream (a Node `Readable` or a web `ReadableStream`) is one document, not one for each chunk. */
export type Corpus = Text | Iterable<Document> | AsyncIterable<Document>;

/** Pattern `i` is `bytes[offsets[i]]` up to `bytes[offsets[i + 1]]`. */
export interface PackedPatterns {
  bytes: Uint8Array;
  offsets: Uint32Array;
}

export type Patterns = readonly Text[] | PackedPatterns;

export type Variant = 'fixed-block' | 'fixed-block-rrr' | 'ssa' | 'ssa-rrr' | 'affmi';

export interface Progress {
  /** A corpus that is larger than the memory budget goes through the phases once for each chunk. */
  phase: 'read' | 'rank' | 'sort' | 'write';
  /** Bytes done in this phase. */
  bytes: number;
  /** Bytes that this phase has in all; undefined while a stream of unknown size is read. */
  totalBytes: number | undefined;
  /** An estimate for this phase; undefined until there is one. */
  secondsLeft: number | undefined;
}

export interface AppendOptions {
  /** Bound on the peak resident size of the process: bytes, or a string such as `2G`. */
  memory?: number | string;
  /** Default: every core. The file is the same for any value. */
  threads?: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface BuildOptions extends AppendOptions {
  /** Stream the index to this file, replacing it atomically. Without it the index stays in memory. */
  path?: string;
  variant?: Variant;
  /** A power of two from 64 to 32768. Default: chosen from the data for each superblock. */
  blockSize?: number;
  /** Leave out the samples that `locate`, `extract` and `search` need. */
  countOnly?: boolean;
  /** One text position in this many is sampled. Default 32. */
  sampleRate?: number;
}

export interface OpenOptions {
  /** Copy the file into memory instead of mapping it. */
  preload?: boolean;
}

export interface Abortable {
  signal?: AbortSignal;
}

export interface CountManyOptions extends Abortable {
  /** Default: every core. */
  threads?: number;
}

export interface LocateOptions {
  /** At most this many hits: a fixed choice for an index, but not the first in the text. */
  limit?: number;
  /** Pass over this many hits, in the order in which `limit` takes them. For paging. */
  skip?: number;
}

export interface SearchOptions extends LocateOptions {
  /** Bytes on each side of the match, at most. Default 40. */
  context?: number;
}

export interface SharedSpansOptions {
  /** The shortest stretch to report, in bytes. Default 20. */
  minLength?: number;
}

export interface Hit {
  document: number;
  offset: number;
}

export interface SearchHit extends Hit {
  name: string | undefined;
  before: string;
  match: string;
  after: string;
}

export interface DocumentInfo {
  name: string | undefined;
  length: number;
  metadata: JsonValue | undefined;
}

export interface NextByte {
  byte: number;
  count: number;
}

/** Bytes `start` up to `end` of the text occur `count` times in the corpus. */
export interface SharedSpan {
  start: number;
  end: number;
  count: number;
}

/** Where the bytes of an index go. They add up to `indexBytes`. */
export interface IndexSizes {
  treeBits: number;
  rankCounters: number;
  blockHeaders: number;
  samples: number;
  documents: number;
  /** The file header and the directory. */
  other: number;
}

export interface IndexStats {
  /** Of the first file, when several are open as one. */
  variant: Variant;
  formatVersion: number;
  files: number;
  documents: number;
  textBytes: number;
  indexBytes: number;
  /** 0 when there is no text. */
  bitsPerByte: number;
  /** True if any file lacks samples. */
  countOnly: boolean;
  /** Undefined for a count-only index. */
  sampleRate: number | undefined;
  /** The instruction set that queries use: `avx512`, `avx2`, `neon` or `portable`. */
  kernel: string;
  sizes: IndexSizes;
}
