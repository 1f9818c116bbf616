// The documents of index files as the corpus of a build.
import { nativeText } from '../addon/text-binding';
import { FmIndexError } from '../errors';
import type { IndexFile } from '../format/index-file';
import { LabelReader } from '../format/labels';
import { damaged, Section, VARIANTS } from '../format/layout';
import { StoredText } from '../format/stored-text';
import { Pacer } from '../support/pacer';
import type { ListedDocument } from '../types';
import type { CheckedDocument } from './corpus';
import { hasFixedBlocks } from './settings';

/** Converting a tree costs as much as walking it for about this share of its text. */
const SHARE_WORTH_CONVERTING = 1 / 8;
const EDGES_AT_ONCE = 4096;
/** Their starts take a few megabytes. */
const DOCUMENTS_BETWEEN_DROPS = 2 ** 20;
const DOCUMENTS_BETWEEN_CLOCK_READS = 16;

export type Drop = (document: ListedDocument) => boolean;
/** Must use up the text of each document before it asks for the next. */
type Consume = (documents: Iterable<CheckedDocument>) => Promise<void>;

/** Hands out the bytes of pieces that were cut with no regard to documents. */
class PieceCursor {
  readonly #pieces: AsyncIterator<Buffer, void>;
  #piece: Buffer = Buffer.alloc(0);
  #at = 0;

  constructor(pieces: AsyncIterator<Buffer, void>) {
    this.#pieces = pieces;
  }

  get left(): number {
    return this.#piece.length - this.#at;
  }

  /** A document and its boundary, which must be `left`. */
  take(length: number): Buffer {
    this.#at += length + 1;
    return this.#piece.subarray(this.#at - length - 1, this.#at - 1);
  }

  /** The same for a document that goes on in later pieces. */
  async *stream(length: number): AsyncGenerator<Buffer> {
    let rest = length;
    while (rest >= this.left) {
      rest -= this.left;
      yield this.#piece.subarray(this.#at);
      const next = await this.#pieces.next();
      if (next.done) throw new FmIndexError('ERR_INTERNAL', 'the decoded text ends within a document');
      this.#piece = next.value;
      this.#at = 0;
    }
    yield this.take(rest);
  }
}

/** One file, and which of its documents are left out. */
class Source {
  readonly file: IndexFile;
  readonly text: StoredText;
  /** Of the documents that are kept. */
  textBytes: number;
  readonly #dropped: Uint8Array;

  constructor(file: IndexFile) {
    this.file = file.expectSweeps();
    this.text = new StoredText(file);
    this.textBytes = file.textBytes;
    this.#dropped = new Uint8Array(Math.ceil(file.header.documents / 8));
  }

  drop(document: number, length: number): void {
    this.textBytes -= length;
    this.#dropped[Math.floor(document / 8)] |= 1 << (document % 8);
  }

  /** Each with the positions of its text and its boundary. */
  *kept(): Generator<readonly [begin: number, end: number, document: number], undefined> {
    const { documents } = this.file.header;
    for (let first = 0; first < documents; first += EDGES_AT_ONCE) {
      const edges = nativeText.documentEdges(
        this.text.decoder,
        first,
        Math.min(documents, first + EDGES_AT_ONCE),
      );
      if (first % DOCUMENTS_BETWEEN_DROPS === 0) this.file.dropResidentPages();
      if (first === 0 && edges[0] !== 0) throw damaged(this.file.name, 'the starts section is inconsistent');
      for (let i = 0; i < edges.length - 1; i++) {
        if ((this.#dropped[(first + i - (i % 8)) / 8] & (1 << (i % 8))) === 0)
          yield [edges[i], edges[i + 1], first + i];
      }
    }
  }

  async read(threads: number, signal: AbortSignal, consume: Consume): Promise<void> {
    const labels = new LabelReader(this.file, { isSweep: true });
    const pieces = this.text.pieces(this.kept(), threads, signal);
    const cursor = new PieceCursor(pieces);
    const kept = this.kept();
    function* documents(): Generator<CheckedDocument> {
      for (const [begin, end, document] of kept) {
        const length = end - begin - 1;
        const text = length < cursor.left ? cursor.take(length) : cursor.stream(length);
        yield { text, label: labels.line(document) };
      }
    }
    try {
      await consume(documents());
    } finally {
      await pieces.return(undefined);
    }
  }
}

/** Several files as one, with ids running on. It does not own the files. */
export class StoredDocuments {
  readonly #sources: Source[];
  #dropped = 0;
  #reading: Source | undefined;

  /** Each file must have samples. */
  constructor(files: readonly IndexFile[]) {
    this.#sources = files.map((file) => new Source(file));
  }

  /** Of the documents that are kept. */
  get textBytes(): number {
    return this.#sources.reduce((sum, source) => sum + source.textBytes, 0);
  }

  get dropped(): number {
    return this.#dropped;
  }

  /** The memory that reading takes, until `rest`. */
  get readingBytes(): number {
    return this.#sources.reduce((most, { text }) => Math.max(most, text.treeSource.treeBytes), 0);
  }

  /** Asks about each document that is still kept, in order, in the first `files` files. */
  async drop(isDropped: Drop, signal: AbortSignal | undefined, files = this.#sources.length): Promise<void> {
    const pacer = new Pacer(signal);
    let first = 0;
    for (const source of this.#sources.slice(0, files)) {
      const labels = new LabelReader(source.file, { isSweep: true });
      for (const [begin, end, document] of source.kept()) {
        if (document % DOCUMENTS_BETWEEN_CLOCK_READS === 0 && pacer.isDue) await pacer.breathe();
        const { name, metadata } = labels.get(document);
        const length = end - begin - 1;
        if (!isDropped({ document: first + document, name, length, metadata })) continue;
        source.drop(document, length);
        this.#dropped++;
      }
      source.file.dropResidentPages();
      first += source.file.header.documents;
    }
  }

  /** Makes quad trees of binary ones where that saves time. It comes after `drop`, and changes `readingBytes`. */
  async convertTrees(toQuad: (file: IndexFile) => Promise<IndexFile>): Promise<void> {
    for (const { file, text, textBytes } of this.#sources) {
      const isConvertible = file.tree === Section.tree && hasFixedBlocks(VARIANTS[file.header.variant]);
      if (isConvertible && textBytes > SHARE_WORTH_CONVERTING * file.textBytes)
        text.treeSource = (await toQuad(file)).expectSweeps();
    }
  }

  /** Calls `consume` for each file. */
  async read(threads: number, signal: AbortSignal, consume: Consume): Promise<void> {
    for (const source of this.#sources) {
      this.#reading = source;
      await source.read(threads, signal, consume);
    }
  }

  /** Gives up the memory that reading takes, until more is read. */
  async rest(): Promise<void> {
    await this.#reading?.text.rest();
  }

  close(): void {
    for (const { file, text } of this.#sources) {
      if (text.treeSource !== file) text.treeSource.close();
      text.close();
    }
  }
}
