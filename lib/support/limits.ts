/** Bounds set well above real use, so that a mistake is refused at once instead of exhausting memory. */
export const LIMITS = {
  /** One pattern, and the text given to `sharedSpans`. */
  patternBytes: 2 ** 28,
  /** Patterns in one `countMany` call. */
  batchPatterns: 2 ** 28,
  /** Hits of a `locate` that has no `limit`. */
  unlimitedHits: 10_000_000,
  /** Hits of a `search` that has no `limit`. */
  unlimitedSnippets: 1_000_000,
  /** What one way of answering an inexact query may take in one file, as bytes decoded: a few seconds. */
  matchWork: 2 ** 27,
  /** Edges of a query's automaton. */
  automatonEdges: 2 ** 18,
  /** Characters of a regular expression. */
  regexLength: 2 ** 16,
  /** Nesting of its groups. */
  regexDepth: 200,
  /** Its different `\p{...}`. */
  regexProperties: 16,
  /** Queries in one `findDocuments`. */
  conditions: 1024,
  /** Spans of one `sharedSpans` call, or spans and sources of one `overlap` call. */
  spans: 10_000_000,
  /** The texts of the spans of one `overlap` call. */
  spanTextBytes: 2 ** 31,
  /** One continuation. */
  continuationBytes: 2 ** 16,
  /** The strings that one `continuations` call holds at a time. */
  continuationMemory: 2 ** 28,
  /** One `extract` call. */
  extractBytes: 2 ** 31 - 1,
  /** The name and the metadata of one document, as JSON. */
  labelBytes: 2 ** 24,
  /** One line of a `lines`, `jsonl`, FASTQ or pattern file, and one FASTA header. */
  lineBytes: 2 ** 28,
  /** Nesting of metadata. */
  jsonDepth: 256,
  /** Text bytes plus documents in one index file. */
  symbols: 2 ** 40 - 2,
} as const;
