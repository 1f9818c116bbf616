/** A string stands for its UTF-8 bytes, as `Buffer.from` gives them. */
export type Text = string | Uint8Array;

/** What JSON can hold. Numbers must be finite. */
export type JsonValue = null | boolean | number | string | JsonValue[] | { [key: string]: JsonValue };

/**
 * A text, alone or with a name and metadata, which together may take 16 MiB as JSON. TypeScript takes no
 * `interface` for a `JsonValue`, so name yours: `Document<Book>`. A build throws a `TypeError` for metadata
 * that is not JSON data, such as a `Date`.
 */
export type Document<Metadata = JsonValue> =
  Text | { text: Text | AsyncIterable<Uint8Array>; name?: string; metadata?: Metadata };

/**
 * One document or many. A byte stream (a Node `Readable` or a web `ReadableStream`) is one document, however
 * many pieces it comes in.
 */
export type Corpus<Metadata = JsonValue> =
  Text | Iterable<Document<Metadata>> | AsyncIterable<Document<Metadata>>;

/** Pattern `i` is `bytes[offsets[i]]` up to `bytes[offsets[i + 1]]`. */
export interface PackedPatterns {
  /** The patterns, end to end. */
  bytes: Uint8Array;
  /** Ascending, with one more entry than there are patterns. */
  offsets: Uint32Array;
}

/** A batch of up to 2^28 patterns. The packed form is the quickest to pass. */
export type Patterns = readonly Text[] | PackedPatterns;

/**
 * A text to find, or a regular expression. That is read as with the `u` flag, and matches any stretch of a
 * document that is not empty. It may have no backreference and no lookaround.
 */
export type Query = Text | RegExp;

/** A batch in which the patterns may be regular expressions too. */
export type Queries = readonly Query[] | PackedPatterns;

/**
 * What counts as a match besides the exact bytes. Whatever the options, a hit is a position at which a match
 * starts. A RegExp takes only `ignoreCase`.
 */
export interface Matching {
  /** By Unicode simple case folding. Bytes that are not UTF-8 match only themselves. */
  ignoreCase?: boolean;
  /** Up to this many bytes may differ, from 0 to 3. */
  mismatches?: number;
  /** Up to this many bytes may be inserted, deleted or changed, from 0 to 3. Not with `mismatches`. */
  edits?: number;
  /**
   * The pattern is of IUPAC codes, and matches A, C, G, T and U in any case, on both strands. Any other byte of
   * the text, N too, is an error.
   */
  dna?: boolean;
  /** With `dna`, only this strand. */
  strand?: '+' | '-';
}

/** What a hit also has with a RegExp or any `Matching` option. */
export interface MatchDetails {
  /** In bytes: of the longest match that starts there, among those with the fewest errors. */
  length: number;
  /** Mismatches or edits. */
  errors: number;
  /** With `dna`. On both strands, offsets are those of the text as it is written. */
  strand?: '+' | '-';
}

/**
 * `fixed-block` is the fastest and `fixed-block-rrr` the smallest. The other three are baselines to compare
 * with: they hold up to 2 GiB of text, and cannot be appended to.
 */
export type Variant = 'fixed-block' | 'fixed-block-rrr' | 'ssa' | 'ssa-rrr' | 'affmi';

/** How far a build or an append has come. */
export interface Progress {
  /** A corpus that is larger than the memory budget goes through the phases once for each chunk. */
  phase: 'read' | 'rank' | 'sort' | 'write';
  /** Bytes done in this phase. */
  bytes: number;
  /** Bytes that this phase has in all: projected while files are read, and undefined for a stream. */
  totalBytes: number | undefined;
  /** An estimate for this phase; undefined until there is one. */
  secondsLeft: number | undefined;
  /** One estimate for all phases and chunks; undefined while the size of the text is unknown. */
  whole?: {
    /** How much of the build is done, from 0 to 1. It never falls. */
    share: number;
    /** The text that the build adds, projected while files are read. */
    totalBytes: number;
    secondsLeft: number;
  };
}

/** For `FmIndex.append`. Only `replace` changes the file. */
export interface AppendOptions {
  /**
   * Drop the documents of the index that have the name of an added one. Later ids then move down, and the
   * whole text is sorted again.
   */
  replace?: boolean;
  /**
   * Bound on the peak resident size of the process: bytes, or a string such as `2G`. Default: three quarters
   * of what is available. Less is slower.
   */
  memory?: number | string;
  /** Default: every core, within any CPU quota. The file is the same for any value. */
  threads?: number;
  /** Stops the work, which cleans up and rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called about ten times a second. What it throws fails the build. */
  onProgress?: (progress: Progress) => void;
}

/** For `FmIndex.build`. */
export interface BuildOptions extends Omit<AppendOptions, 'replace'> {
  /** Stream the index to this file, replacing it atomically. Without it the index stays in memory. */
  path?: string;
  /** Default `fixed-block`. */
  variant?: Variant;
  /** Rows in a block: a power of two from 64 to 32768. Default: chosen from the data for each superblock. */
  blockSize?: number;
  /** Leave out the samples that `locate`, `extract` and `search` need. */
  countOnly?: boolean;
  /**
   * One text position in this many is sampled. Default 32. Halving it doubles the samples' size and the speed
   * of `locate`.
   */
  sampleRate?: number;
}

/** For `FmIndex.open`. */
export interface OpenOptions {
  /** Copy the file into memory instead of mapping it. */
  preload?: boolean;
}

/** For the queries that run off the event loop. */
export interface Abortable {
  /** Stops the call, which rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** For a query that can share its work between cores. */
export interface Threaded {
  /** The most threads to use. Default: every core. The answer is the same for any value. */
  threads?: number;
}

/** For `countManyAsync`. */
export interface CountManyOptions extends Matching, Abortable, Threaded {}

/** For `locateMany`. */
export interface LocateManyOptions extends CountManyOptions {
  /** At most this many hits for each pattern: those that `locate` gives. */
  limit?: number;
}

/** For `locate` and `locateAsync`. */
export interface LocateOptions extends Matching {
  /** At most this many hits: a fixed choice for an index, but not the first in the text. */
  limit?: number;
  /** Pass over this many hits, in the order in which `limit` takes them. For paging. */
  skip?: number;
}

/** For `search` and `searchAsync`. */
export interface SearchOptions extends LocateOptions {
  /** Bytes on each side of the match, at most. Default 40. */
  context?: number;
}

/** For `sharedSpans` and `sharedSpansAsync`. */
export interface SharedSpansOptions {
  /** The shortest stretch to report, in bytes. Default 20. */
  minLength?: number;
}

/** Where a match starts. With a RegExp or any `Matching` option, it has `MatchDetails` too. */
export interface Hit extends Partial<MatchDetails> {
  /** The document's id, from 0. */
  document: number;
  /** Bytes from the start of the document. */
  offset: number;
}

/** A hit with the text around it, decoded as UTF-8. Bytes that are not UTF-8 become U+FFFD. */
export interface SearchHit extends Hit {
  /** The document's name, if it has one. */
  name: string | undefined;
  /** Up to `context` bytes, cut between characters and at the start of the document. */
  before: string;
  /** The text that matched. */
  match: string;
  /** Up to `context` bytes, cut between characters and at the end of the document. */
  after: string;
}

/** What the index knows of a document besides its text. */
export interface DocumentInfo {
  /** Undefined if it was given none. */
  name: string | undefined;
  /** In bytes. */
  length: number;
  /** As it was given, or undefined. */
  metadata: JsonValue | undefined;
}

/** A document with its id. */
export interface ListedDocument extends DocumentInfo {
  /** From 0. */
  document: number;
}

/** A byte that follows a pattern. */
export interface NextByte {
  /** From 0 to 255. */
  byte: number;
  /** How often it follows the pattern. */
  count: number;
}

/** Bytes `start` up to `end` of the text occur `count` times in the corpus. */
export interface SharedSpan {
  /** The first byte. */
  start: number;
  /** The byte after the last. */
  end: number;
  /** At least 1. */
  count: number;
}

/** Where the bytes of an index go. They add up to `indexBytes`. */
export interface IndexSizes {
  /** The bitvectors of the wavelet trees. */
  treeBits: number;
  /** The counters among those bits. */
  rankCounters: number;
  /** The trees' shapes, and each symbol's rank at the start of each block. */
  blockHeaders: number;
  /** What `locate` and `extract` need, and the counts of newlines. */
  samples: number;
  /** Where documents start, their names and metadata, and the look-up by name. */
  documents: number;
  /** The file header and the directory. */
  other: number;
}

/** What an index holds, and its size. Amounts are totals over its files. */
export interface IndexStats {
  /** Of the first file, when several are open as one. */
  variant: Variant;
  /** The file format of the first file. */
  formatVersion: number;
  /** How many files are open as this index. */
  files: number;
  /** How many there are; their ids are below this. */
  documents: number;
  /** The length of all documents. */
  textBytes: number;
  /** The size of the files. In memory, a table of common prefixes adds up to 16 MiB for each. */
  indexBytes: number;
  /** Bits of index for each byte of text; 0 when there is no text. */
  bitsPerByte: number;
  /** True if any file lacks samples. */
  countOnly: boolean;
  /** Undefined for a count-only index. */
  sampleRate: number | undefined;
  /** The instruction set that queries use: `avx512`, `avx512bw`, `avx2`, `neon` or `portable`. */
  kernel: string;
  /** The parts of `indexBytes`. */
  sizes: IndexSizes;
}
