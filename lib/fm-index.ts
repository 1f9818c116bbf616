import { constants } from 'node:buffer';
import { types } from 'node:util';
import { appendToIndex } from './build/append';
import { buildIndex } from './build/build';
import { owningStreams } from './build/corpus';
import { type MergeOptions, mergeIndexes } from './build/merge';
import { FmIndexError } from './errors';
import { AtomicFile } from './format/atomic-file';
import { openIndexFiles } from './format/folder';
import { COPY_BYTES, IndexFile } from './format/index-file';
import { filesOf, IndexQueries } from './index-queries';
import { OpenFiles } from './query/open-files';
import { checkBoolean, checkOptions, checkPath, refuseOptions, wrongType } from './support/validate';
import type { AppendOptions, BuildOptions, Corpus, JsonValue, OpenOptions } from './types';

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
export class FmIndex extends IndexQueries {
  private constructor(files: OpenFiles) {
    if (!(files instanceof OpenFiles))
      throw new TypeError('use FmIndex.build, FmIndex.open or FmIndex.fromBytes');
    super(files);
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
    const paths = Array.from(Array.isArray(pathOrPaths) ? pathOrPaths : [pathOrPaths], (path) =>
      checkPath('path', path),
    );
    if (paths.length === 0)
      throw new RangeError('paths must name at least one index file, but got an empty array');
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
   * Writes the index to a file, replacing it atomically.
   * @throws `ERR_UNSUPPORTED` if several files are open as one, `ERR_INPUT` if the path is no regular file,
   * or the file system's error.
   */
  async save(path: string): Promise<void> {
    checkPath('path', path);
    await filesOf(this).use(async (files) => {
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
    const file = filesOf(this).only('toBytes');
    if (file.header.fileBytes > constants.MAX_LENGTH) {
      throw new FmIndexError('ERR_TOO_LARGE', 'the index is larger than a Buffer can be; use save');
    }
    return file.bytes(0, file.header.fileBytes);
  }

  /** Reads every byte, and rejects with `ERR_CORRUPT`, naming the section, if any has changed. */
  async verify(...extra: []): Promise<void> {
    refuseOptions('verify', extra);
    await filesOf(this).verify(undefined);
  }
}
