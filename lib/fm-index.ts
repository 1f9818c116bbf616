import { constants } from 'node:buffer';
import { types } from 'node:util';
import { allocating, native } from './addon/binding';
import { withControl } from './addon/jobs';
import { appendToIndex, buildIndex } from './build/build';
import { owningStreams } from './build/corpus';
import { FmIndexError } from './errors';
import { AtomicFile } from './format/atomic-file';
import { COPY_BYTES, IndexFile } from './format/index-file';
import { count, countMany, countManyAsync } from './query/count';
import { listLater, listNow, locateListing, searchListing, spanListing } from './query/listings';
import { OpenFiles } from './query/open-files';
import { stablePatternBytes } from './query/patterns';
import { LIMITS } from './support/limits';
import {
  checkBoolean,
  checkInteger,
  checkOptions,
  checkPath,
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
  LocateOptions,
  NextByte,
  OpenOptions,
  Patterns,
  SearchHit,
  SearchOptions,
  SharedSpan,
  SharedSpansOptions,
  Text,
} from './types';

const LOCATE_OPTIONS = ['limit', 'skip'] as const;
const SEARCH_OPTIONS = [...LOCATE_OPTIONS, 'context'] as const;

/**
 * A compressed full-text index. Matching is exact and by byte, overlaps count, no match crosses from one
 * document into the next, and the empty pattern matches nothing.
 */
export class FmIndex {
  readonly stats: IndexStats;
  #open: OpenFiles | undefined;

  private constructor(files: OpenFiles) {
    if (!(files instanceof OpenFiles))
      throw new TypeError('use FmIndex.build, FmIndex.open or FmIndex.fromBytes');
    this.#open = files;
    this.stats = files.stats;
  }

  /** Indexes a corpus, off the event loop. The result is the same for any `threads` and `memory`. */
  static async build(corpus: Corpus, options?: BuildOptions): Promise<FmIndex> {
    return new FmIndex(new OpenFiles([await owningStreams(corpus, () => buildIndex(corpus, options))]));
  }

  /** Adds documents to an index file without sorting its text again, and replaces it atomically. */
  static async append(path: string, corpus: Corpus, options?: AppendOptions): Promise<FmIndex> {
    return new FmIndex(
      new OpenFiles([await owningStreams(corpus, () => appendToIndex(path, corpus, options))]),
    );
  }

  /** Opens one index file, or several as one with document ids running on. Each part is checked when first used. */
  static async open(pathOrPaths: string | readonly string[], options?: OpenOptions): Promise<FmIndex> {
    const { preload = false } = checkOptions(options, ['preload']);
    checkBoolean('preload', preload);
    const paths = Array.from(Array.isArray(pathOrPaths) ? pathOrPaths : [pathOrPaths], (path) =>
      checkPath('path', path),
    );
    if (paths.length === 0)
      throw new RangeError('paths must name at least one index file, but got an empty array');
    const files: IndexFile[] = [];
    try {
      for (const path of paths) files.push(await IndexFile.open(path, preload));
    } catch (error) {
      for (const file of files) file.close();
      throw error;
    }
    return new FmIndex(new OpenFiles(files));
  }

  /** Opens a copy of the bytes of an index file. */
  static fromBytes(bytes: Uint8Array): FmIndex {
    if (!types.isUint8Array(bytes)) throw wrongType('bytes', 'a Uint8Array', bytes);
    return new FmIndex(new OpenFiles([IndexFile.fromBytes(bytes)]));
  }

  /** How often the pattern occurs. The time depends on its length, not on the count. */
  count(pattern: Text, ...extra: []): number {
    refuseOptions('count', extra);
    return count(this.#files.collection, pattern);
  }

  /** The count of each pattern, in order. Several times faster than `count` in a loop. */
  countMany(patterns: Patterns, ...extra: []): Float64Array {
    refuseOptions('countMany', extra);
    return countMany(this.#files.collection, patterns);
  }

  /** `countMany` on the addon's threads, for the patterns as they are at the call. */
  async countManyAsync(patterns: Patterns, options?: CountManyOptions): Promise<Float64Array> {
    const { threads, signal } = checkOptions(options, ['threads', 'signal']);
    return this.#files.use(({ collection }) =>
      countManyAsync(collection, patterns, checkThreads(threads), checkSignal(signal)),
    );
  }

  /** Where the pattern occurs, sorted by document and offset. */
  locate(pattern: Text, options?: LocateOptions): Hit[] {
    return listNow(locateListing(this.#files, pattern, checkOptions(options, LOCATE_OPTIONS)));
  }

  async locateAsync(pattern: Text, options?: LocateOptions & Abortable): Promise<Hit[]> {
    const checked = checkOptions(options, [...LOCATE_OPTIONS, 'signal']);
    return this.#files.use((files) =>
      listLater(locateListing(files, pattern, checked), checkSignal(checked.signal)),
    );
  }

  /** The hits of `locate`, each with its document's name and the text around it. */
  search(pattern: Text, options?: SearchOptions): SearchHit[] {
    return listNow(searchListing(this.#files, pattern, checkOptions(options, SEARCH_OPTIONS)));
  }

  async searchAsync(pattern: Text, options?: SearchOptions & Abortable): Promise<SearchHit[]> {
    const checked = checkOptions(options, [...SEARCH_OPTIONS, 'signal']);
    return this.#files.use((files) =>
      listLater(searchListing(files, pattern, checked), checkSignal(checked.signal)),
    );
  }

  /** Every stretch of the text that occurs in the corpus and cannot grow on either side, in order. They may overlap. */
  sharedSpans(text: Text, options?: SharedSpansOptions): SharedSpan[] {
    return listNow(spanListing(this.#files, text, checkOptions(options, ['minLength'])));
  }

  async sharedSpansAsync(text: Text, options?: SharedSpansOptions & Abortable): Promise<SharedSpan[]> {
    const checked = checkOptions(options, ['minLength', 'signal']);
    return this.#files.use((files) =>
      listLater(spanListing(files, text, checked), checkSignal(checked.signal)),
    );
  }

  /** The bytes that follow the pattern, commonest first, and equal counts by byte value. */
  nextBytes(pattern: Text, ...extra: []): NextByte[] {
    refuseOptions('nextBytes', extra);
    const counts = native.nextBytes(this.#files.collection, stablePatternBytes('pattern', pattern));
    return Array.from(counts, (count, byte) => ({ byte, count }))
      .filter((next) => next.count > 0)
      .sort((a, b) => b.count - a.count);
  }

  /** Bytes `start` up to `end` of a document; by default all of it. */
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

  document(id: number): DocumentInfo {
    const length = this.#lengthOf(id);
    const { name, metadata } = this.#files.label(id);
    return { name, length, metadata };
  }

  /** Writes the index to a file, replacing it atomically. */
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

  /** A copy of the bytes of the index file. */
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
    await this.#files.use(({ files, collection }) => {
      for (const file of files) file.verifyFront();
      return withControl(undefined, (control) => native.verify(control, collection));
    });
  }

  /** Frees the index. Calls under way finish first; later ones get `ERR_CLOSED`. Safe to call again. */
  close(): void {
    this.#open?.release();
    this.#open = undefined;
  }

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
