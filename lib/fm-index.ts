import { constants } from 'node:buffer';
import { types } from 'node:util';
import { allocating, native } from './addon/binding';
import { appendToIndex } from './build/append';
import { buildIndex } from './build/build';
import { owningStreams } from './build/corpus';
import { type MergeOptions, mergeIndexes } from './build/merge';
import { FmIndexError } from './errors';
import { AtomicFile } from './format/atomic-file';
import { openIndexFiles } from './format/folder';
import { COPY_BYTES, IndexFile } from './format/index-file';
import { checkMatching, MATCHING_OPTIONS } from './match/options';
import { type Continuation, type ContinuationsOptions, continuations } from './query/continuations';
import { count, countAsync, countMany, nextBytes, rulesOf } from './query/count';
import { countAcrossFiles } from './query/count-across';
import { documentsNamed, listDocuments } from './query/documents';
import {
  type DocumentQuery,
  type FindDocumentsOptions,
  type FoundDocuments,
  findDocuments,
} from './query/find-documents';
import { type GrepLine, type GrepOptions, grep } from './query/grep';
import { listLater, listNow, locateListing, searchListing, spanListing } from './query/listings';
import { locateMany } from './query/many-hits';
import { OpenFiles } from './query/open-files';
import { type Overlap, type OverlapOptions, overlap } from './query/overlap';
import type { MatchArguments, WithMatching } from './query/overloads';
import { LIMITS } from './support/limits';
import {
  checkBoolean,
  checkIndexPaths,
  checkInteger,
  checkOptions,
  checkPath,
  checkRunning,
  checkSignal,
  checkThreads,
  refuseOptions,
  wrongType,
} from './support/validate';
import type {
  Abortable,
  AppendOptions,
  BuildOptions,
  Corpus,
  CountManyOptions,
  DocumentInfo,
  Hit,
  IndexStats,
  JsonValue,
  ListedDocument,
  LocateManyOptions,
  LocateOptions,
  MatchDetails,
  Matching,
  NextByte,
  OpenOptions,
  Queries,
  Query,
  SearchHit,
  SearchOptions,
  SharedSpan,
  SharedSpansOptions,
  Text,
  Threaded,
} from './types';

/** @internal For the command, which is part of the package. */
export let filesOf: (index: FmIndex) => OpenFiles;

const LOCATE_OPTIONS = ['limit', 'skip', ...MATCHING_OPTIONS] as const;
const SEARCH_OPTIONS = [...LOCATE_OPTIONS, 'context'] as const;

/**
 * A compressed full-text index. Matching is by byte, and exact unless `Matching` says more. Overlaps count,
 * no match crosses from one document into the next, and the empty pattern matches nothing. Offsets and
 * lengths are in bytes, and a string stands for its UTF-8.
 *
 * Any method throws a `TypeError` or `RangeError` for a wrong argument or an unknown option. It throws an
 * `FmIndexError` with `ERR_CLOSED` after `close`, `ERR_CORRUPT` if it reads a damaged part of the file, and
 * `ERR_MEMORY` if the system refuses memory. An async method rejects instead, and with the signal's reason
 * when it is aborted.
 *
 * A query that is not exact gets `ERR_TOO_LARGE` if it is too broad or too large. A RegExp gets a `SyntaxError`
 * if the `u` flag does not allow it, and `ERR_UNSUPPORTED` for a backreference or lookaround.
 * @example
 * ```js
 * const index = await FmIndex.build(['to be or not to be', 'that is the question']);
 * console.log(index.count('to be')); // 2
 * index.close();
 * ```
 */
export class FmIndex {
  /** What the index holds, and its size. Still readable after `close`. */
  readonly stats: IndexStats;
  #open: OpenFiles | undefined;

  static {
    filesOf = (index) => index.#files;
  }

  private constructor(files: OpenFiles) {
    if (!(files instanceof OpenFiles))
      throw new TypeError('use FmIndex.build, FmIndex.open or FmIndex.fromBytes');
    this.#open = files;
    this.stats = files.stats;
  }

  /**
   * Indexes a corpus, off the event loop. The result is the same for any `threads` and `memory`.
   * @throws `ERR_MEMORY` if the budget is too small, `ERR_UNSUPPORTED` for more text than a baseline variant
   * holds, `ERR_TOO_LARGE` past 1 TiB, and whatever the corpus or the file system throws. A file at `path` is
   * then as it was.
   * @example
   * ```js
   * const documents = [{ text: 'the cat sat', name: 'cat.txt', metadata: { year: 1957 } }];
   * const index = await FmIndex.build(documents, { path: 'pets.fmi' });
   * console.log(index.stats.textBytes); // 11
   * index.close();
   * ```
   */
  static async build(corpus: Corpus<JsonValue | object>, options?: BuildOptions): Promise<FmIndex> {
    // No type says "JSON data" of an interface, so metadata is checked as it is read.
    const checkedLater = corpus as Corpus;
    return new FmIndex(
      new OpenFiles([await owningStreams(checkedLater, () => buildIndex(checkedLater, options))]),
    );
  }

  /**
   * Adds documents to an index file without sorting its text again, and replaces it atomically. The whole
   * file is rewritten, so add many at a time. Gives the new index; one that is already open does not change.
   * @throws `ERR_UNSUPPORTED` for a baseline variant, `ERR_COUNT_ONLY` for `replace` on a count-only index,
   * and as `open` and `build` do.
   * @example
   * ```js
   * const index = await FmIndex.append('pets.fmi', 'the dog sat');
   * console.log(index.count('sat')); // 2
   * index.close();
   * ```
   */
  static async append(
    path: string,
    corpus: Corpus<JsonValue | object>,
    options?: AppendOptions,
  ): Promise<FmIndex> {
    const checkedLater = corpus as Corpus;
    return new FmIndex(
      new OpenFiles([await owningStreams(checkedLater, () => appendToIndex(path, checkedLater, options))]),
    );
  }

  /**
   * Joins index files into one, without their sources, and in the current format. The result is byte for byte
   * a build of the documents that are kept. `path` may be one of the inputs.
   * @throws `ERR_COUNT_ONLY` for a count-only input, and as `open` and `build` do.
   * @example
   * ```js
   * const index = await FmIndex.merge(['pets.fmi'], { path: 'dogs.fmi', drop: ({ name }) => name === 'cat.txt' });
   * console.log(index.count('sat')); // 1
   * index.close();
   * ```
   */
  static async merge(pathOrPaths: string | readonly string[], options?: MergeOptions): Promise<FmIndex> {
    return new FmIndex(new OpenFiles([await mergeIndexes(pathOrPaths, options)]));
  }

  /**
   * Opens one index file, or several as one with document ids running on. A folder stands for the parts
   * in its manifest, or else for its `.fmi` files. The bytes are checked when first used.
   * @throws `ERR_NOT_AN_INDEX`, `ERR_VERSION` for a file of a newer release, `ERR_CORRUPT`, also for a part that
   * is missing or not the one recorded, or the file system's error.
   * @example
   * ```js
   * const index = await FmIndex.open('pets.fmi');
   * console.log(index.document(0).name); // cat.txt
   * index.close();
   * ```
   */
  static async open(pathOrPaths: string | readonly string[], options?: OpenOptions): Promise<FmIndex> {
    const { preload = false } = checkOptions(options, ['preload']);
    checkBoolean('preload', preload);
    const paths = checkIndexPaths(pathOrPaths);
    return new FmIndex(new OpenFiles(await openIndexFiles(paths, preload)));
  }

  /**
   * Opens a copy of the bytes of an index file, such as `toBytes` gives.
   * @throws `ERR_NOT_AN_INDEX`, `ERR_VERSION` or `ERR_CORRUPT`.
   */
  static fromBytes(bytes: Uint8Array): FmIndex {
    if (!types.isUint8Array(bytes)) throw wrongType('bytes', 'a Uint8Array', bytes);
    return new FmIndex(new OpenFiles([IndexFile.fromBytes(bytes)]));
  }

  /**
   * The number of positions at which a match starts. The time depends on the query, not on the count.
   * @example
   * ```js
   * const index = await FmIndex.build('aaaa');
   * console.log(index.count('aa')); // 3
   * console.log(index.count('AAB', { ignoreCase: true, mismatches: 1 })); // 2
   * console.log(index.count(/a+$/)); // 4
   * ```
   */
  count(query: Query, matching?: Matching): number;
  count(query: Query): number;
  count(query: Query, matching?: Matching): number {
    return count(this.#files.collection, query, rulesOf(matching));
  }

  /** `count` off the event loop. Use it, with a signal, for a query that is not exact and may take long. */
  async countAsync(query: Query, options?: Matching & Abortable): Promise<number> {
    const checked = checkOptions(options, [...MATCHING_OPTIONS, 'signal']);
    return this.#files.use(({ collection }) =>
      countAsync(collection, query, checkMatching(checked), checkSignal(checked.signal)),
    );
  }

  /**
   * The count of each pattern, in order. Several times faster than `count` in a loop.
   * @throws `RangeError` for packed offsets that do not ascend within the bytes.
   * @example
   * ```js
   * const index = await FmIndex.build(['to be or not to be', 'that is the question']);
   * console.log(index.countMany(['t', 'the', 'answer']).join()); // 7,1,0
   * ```
   */
  countMany(patterns: Queries, matching?: Matching): Float64Array;
  countMany(patterns: Queries): Float64Array;
  countMany(patterns: Queries, matching?: Matching): Float64Array {
    return countMany(this.#files.collection, patterns, rulesOf(matching));
  }

  /** `countMany` on the addon's threads, for the patterns as they are at the call. */
  async countManyAsync(patterns: Queries, options?: CountManyOptions): Promise<Float64Array> {
    const checked = checkOptions(options, ['threads', 'signal', ...MATCHING_OPTIONS]);
    return this.#files.use((files) =>
      countAcrossFiles(files, patterns, checkMatching(checked), checkRunning(checked)),
    );
  }

  /**
   * Where the pattern occurs, sorted by document and offset. A hit takes up to `sampleRate` steps.
   * @throws `ERR_COUNT_ONLY` on a count-only index, and `ERR_TOO_LARGE` for more than 10 million hits with no
   * `limit`.
   * @example
   * ```js
   * const index = await FmIndex.build(['to be or not to be', 'that is the question']);
   * console.log(index.locate('to be').map((hit) => hit.offset).join()); // 0,13
   * ```
   */
  locate(...query: MatchArguments<LocateOptions>): (Hit & MatchDetails)[];
  locate(pattern: Query, options?: LocateOptions): Hit[];
  locate(pattern: Query, options?: LocateOptions): Hit[] {
    return listNow(locateListing(this.#files, pattern, checkOptions(options, LOCATE_OPTIONS)));
  }

  /** `locate` off the event loop. One with thousands of hits uses up to `threads` cores. */
  locateAsync(
    ...query: MatchArguments<LocateOptions & Abortable & Threaded>
  ): Promise<(Hit & MatchDetails)[]>;
  locateAsync(pattern: Query, options?: LocateOptions & Abortable & Threaded): Promise<Hit[]>;
  async locateAsync(pattern: Query, options?: LocateOptions & Abortable & Threaded): Promise<Hit[]> {
    const checked = checkOptions(options, [...LOCATE_OPTIONS, 'threads', 'signal']);
    return this.#files.use((files) =>
      listLater(
        locateListing(files, pattern, checked),
        checkSignal(checked.signal),
        checkThreads(checked.threads),
      ),
    );
  }

  /**
   * The hits of each pattern, in order, on the addon's threads. Far faster than `locate` in a loop.
   * @throws `ERR_COUNT_ONLY` on a count-only index, and `ERR_TOO_LARGE` for more than 10 million hits in all
   * with no `limit`.
   * @example
   * ```js
   * const index = await FmIndex.build('ttGACGTaaccgtc');
   * const [hits] = await index.locateMany(['GACGK'], { dna: true });
   * console.log(hits.map((hit) => hit.offset + hit.strand).join()); // 2+,9-
   * ```
   */
  locateMany(patterns: Queries, options: WithMatching<LocateManyOptions>): Promise<(Hit & MatchDetails)[][]>;
  locateMany(patterns: Queries, options?: LocateManyOptions): Promise<Hit[][]>;
  async locateMany(patterns: Queries, options?: LocateManyOptions): Promise<Hit[][]> {
    const checked = checkOptions(options, ['limit', 'threads', 'signal', ...MATCHING_OPTIONS]);
    return this.#files.use((files) =>
      locateMany(files, patterns, checkMatching(checked), checked, checkRunning(checked)),
    );
  }

  /**
   * The hits of `locate`, each with its document's name and the text around it.
   * @throws `ERR_COUNT_ONLY` on a count-only index, and `ERR_TOO_LARGE` for more than a million hits with no
   * `limit`.
   * @example
   * ```js
   * const index = await FmIndex.build(['to be or not to be', 'that is the question']);
   * const [{ before, match, after }] = index.search('not', { context: 3 });
   * console.log(`${before}[${match}]${after}`); // or [not] to
   * ```
   */
  search(...query: MatchArguments<SearchOptions>): (SearchHit & MatchDetails)[];
  search(pattern: Query, options?: SearchOptions): SearchHit[];
  search(pattern: Query, options?: SearchOptions): SearchHit[] {
    return listNow(searchListing(this.#files, pattern, checkOptions(options, SEARCH_OPTIONS)));
  }

  /** `search` off the event loop. One with hundreds of hits uses up to `threads` cores. */
  searchAsync(
    ...query: MatchArguments<SearchOptions & Abortable & Threaded>
  ): Promise<(SearchHit & MatchDetails)[]>;
  searchAsync(pattern: Query, options?: SearchOptions & Abortable & Threaded): Promise<SearchHit[]>;
  async searchAsync(pattern: Query, options?: SearchOptions & Abortable & Threaded): Promise<SearchHit[]> {
    const checked = checkOptions(options, [...SEARCH_OPTIONS, 'threads', 'signal']);
    return this.#files.use((files) =>
      listLater(
        searchListing(files, pattern, checked),
        checkSignal(checked.signal),
        checkThreads(checked.threads),
      ),
    );
  }

  /**
   * The documents that hold a query, or all, any and none of several, by id. Runs on the addon's threads.
   * @throws `ERR_COUNT_ONLY` on a count-only index, and `ERR_TOO_LARGE` for more than 10 million documents with
   * no `limit`.
   * @example
   * ```js
   * const index = await FmIndex.build(['to be or not to be', 'to see', 'to be']);
   * const { total, documents } = await index.findDocuments({ all: ['to', 'be'], none: ['not'] });
   * console.log(total, documents[0].document, documents[0].count); // 1 2 2
   * ```
   */
  async findDocuments(query: Query | DocumentQuery, options?: FindDocumentsOptions): Promise<FoundDocuments> {
    return this.#files.use((files) => findDocuments(files, query, options));
  }

  /**
   * The lines that match, in the order of the documents, as they are found. A line ends at `\n`, and each is
   * matched as a text of its own. A query that no rare part narrows scans the documents.
   * @throws `ERR_COUNT_ONLY` on a count-only index, and `ERR_TOO_LARGE` for a line of more than 256 MiB.
   * @example
   * ```js
   * const index = await FmIndex.build([{ name: 'a.txt', text: 'one\ntwo\nthree\n' }]);
   * for await (const { name, line, text } of index.grep(/^t.o$/))
   *   console.log(`${name}:${line}:${text}`); // a.txt:2:two
   * ```
   */
  grep(query: Query, options?: GrepOptions): AsyncIterableIterator<GrepLine> {
    return grep(this.#files, query, options);
  }

  /**
   * Every stretch of the text that occurs in the corpus and cannot grow on either side, in order. They may
   * overlap, and may start or end inside a character.
   * @throws `ERR_TOO_LARGE` for more than 10 million spans.
   * @example
   * ```js
   * const index = await FmIndex.build(['to be or not to be', 'that is the question']);
   * const [{ start, end }] = index.sharedSpans('"or not to"', { minLength: 5 });
   * console.log(start, end); // 1 10
   * ```
   */
  sharedSpans(text: Text, options?: SharedSpansOptions): SharedSpan[] {
    return listNow(spanListing(this.#files, text, checkOptions(options, ['minLength'])));
  }

  /** `sharedSpans` on the addon's threads. Use it, with a signal, for text from strangers. */
  async sharedSpansAsync(text: Text, options?: SharedSpansOptions & Abortable): Promise<SharedSpan[]> {
    const checked = checkOptions(options, ['minLength', 'signal']);
    return this.#files.use((files) =>
      listLater(spanListing(files, text, checked), checkSignal(checked.signal)),
    );
  }

  /**
   * How much of each text the corpus has, with the spans of `sharedSpans` and some sources of each. Runs on the
   * addon's threads, for the texts as they are at the call.
   * @throws `ERR_TOO_LARGE` for more than 10 million spans and sources, or more of their text than the heap holds.
   * @example
   * ```js
   * const index = await FmIndex.build([{ name: 'hamlet', text: 'to be or not to be' }]);
   * const [{ covered, length, spans }] = await index.overlap(['"or not to"'], { minLength: 5 });
   * console.log(covered, length, spans[0].sources[0].name); // 9 11 hamlet
   * ```
   */
  async overlap(texts: readonly Text[], options?: OverlapOptions): Promise<Overlap[]> {
    return this.#files.use((files) => overlap(files, texts, options));
  }

  /**
   * The exact commonest ways in which the prefix goes on within a document, and equal counts in byte order.
   * After the empty prefix these are the commonest n-grams, and words then start at the start of a word.
   * @throws `ERR_TOO_LARGE` if the answer may hold a continuation of more than 64 KiB, or takes over 256 MiB.
   * @example
   * ```js
   * const index = await FmIndex.build(['to be or not to be', 'to see']);
   * const [{ text, count }] = await index.continuations('to ', { words: 1 });
   * console.log(text, count); // be 2
   * ```
   */
  async continuations(prefix: Text, options?: ContinuationsOptions): Promise<Continuation[]> {
    return this.#files.use((files) => continuations(files, prefix, options));
  }

  /**
   * The bytes that follow the pattern, commonest first, and equal counts by byte value. The end of a document
   * is no byte.
   */
  nextBytes(pattern: Text, ...extra: []): NextByte[] {
    refuseOptions('nextBytes', extra);
    return nextBytes(this.#files.collection, pattern);
  }

  /**
   * Bytes `start` up to `end` of a document; by default all of it.
   * @throws `RangeError` for a document or a range that does not exist, `ERR_COUNT_ONLY` on a count-only
   * index, and `ERR_TOO_LARGE` for 2 GiB or more.
   * @example
   * ```js
   * const index = await FmIndex.build(['to be or not to be', 'that is the question']);
   * console.log(index.extract(1, 12).toString()); // question
   * ```
   */
  extract(document: number, start = 0, end?: number): Buffer {
    const length = this.#lengthOf(document);
    this.#files.requireSamples('extract');
    checkInteger('start', start, 0, length);
    const size = (end === undefined ? length : checkInteger('end', end, start, length)) - start;
    if (size > LIMITS.extractBytes) {
      throw new FmIndexError(
        'ERR_TOO_LARGE',
        `cannot extract ${size} bytes in one call; take up to ${LIMITS.extractBytes} at a time`,
      );
    }
    const bytes = allocating(() => Buffer.alloc(size));
    native.extract(this.#files.collection, document, start, bytes);
    return bytes;
  }

  /**
   * A document's name, length and metadata. Ids count from 0, in the order given.
   * @throws `RangeError` unless `id` is below `stats.documents`.
   */
  document(id: number): DocumentInfo {
    const length = this.#lengthOf(id);
    const { name, metadata } = this.#files.label(id);
    return { name, length, metadata };
  }

  /** Every document's id, name, length and metadata, by id. Each is read when its turn comes. */
  documents(): IterableIterator<ListedDocument> {
    return listDocuments(this.#files);
  }

  /**
   * The ids of the documents with exactly this name, ascending. A file of format 1 has all its names read.
   * @example
   * ```js
   * const index = await FmIndex.build([{ text: 'ACGT', name: 'chr1' }, { text: 'TTGA', name: 'chr2' }]);
   * console.log(index.documentsNamed('chr2').join()); // 1
   * ```
   */
  documentsNamed(name: string): number[] {
    return documentsNamed(this.#files, name);
  }

  /**
   * Writes the index to a file, replacing it atomically.
   * @throws `ERR_UNSUPPORTED` if several files are open as one, `ERR_INPUT` if the path is no regular file,
   * or the file system's error.
   */
  async save(path: string): Promise<void> {
    checkPath('path', path);
    await this.#files.use(async (files) => {
      const file = files.only('save');
      const { fileBytes } = file.header;
      const output = await AtomicFile.create(path);
      try {
        for (let done = 0; done < fileBytes; done += COPY_BYTES) {
          await output.append(file.bytes(done, Math.min(fileBytes, done + COPY_BYTES)));
        }
        await output.commit();
      } finally {
        await output.close();
      }
    });
  }

  /**
   * A copy of the bytes of the index file.
   * @throws `ERR_UNSUPPORTED` if several files are open as one, and `ERR_TOO_LARGE` if no Buffer can hold
   * them.
   */
  toBytes(): Buffer {
    const file = this.#files.only('toBytes');
    if (file.header.fileBytes > constants.MAX_LENGTH) {
      throw new FmIndexError('ERR_TOO_LARGE', 'the index is larger than a Buffer can be; use save');
    }
    return file.bytes(0, file.header.fileBytes);
  }

  /** Reads every byte, and rejects with `ERR_CORRUPT`, naming the section, if any has changed. */
  async verify(...extra: []): Promise<void> {
    refuseOptions('verify', extra);
    await this.#files.verify(undefined);
  }

  /** Frees the index. Calls under way finish first; later ones get `ERR_CLOSED`. Safe to call again. */
  close(): void {
    this.#open?.release();
    this.#open = undefined;
  }

  /** `close`, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  get #files(): OpenFiles {
    if (!this.#open) throw new FmIndexError('ERR_CLOSED', 'the index is closed');
    return this.#open;
  }

  #lengthOf(document: number): number {
    const { collection } = this.#files;
    if (checkInteger('document', document, 0) >= this.stats.documents) {
      throw new RangeError(
        `document must be less than ${this.stats.documents}, the number of documents, but got ${document}`,
      );
    }
    return native.documentLength(collection, document);
  }
}
