import { crc32 } from 'node:zlib';
import type { ColumnMetaData, DecodedArray, PageHeader } from 'hyparquet' with {
  'resolution-mode': 'import',
};
import type { ColumnDecoder, Library } from './library';
import { checkHeader, unpackPage } from './page';
import type { RandomAccess } from './random-access';

/** A header is a few dozen bytes, unless it has the least and the greatest of some long values. */
const HEADER_BYTES = [2 ** 10, 2 ** 15, 2 ** 20, 2 ** 25];

/** One leaf column of one row group, read a page at a time. */
export class ColumnReader {
  readonly #library: Library;
  readonly #file: RandomAccess;
  readonly #decoder: ColumnDecoder;
  readonly #end: number;
  /** A row with a list in it may go on in the next page. */
  readonly #hasLists: boolean;
  #position: number;
  #valuesLeft: number;
  #dictionary: DecodedArray | undefined;
  #rows: unknown[] = [];
  #taken = 0;

  constructor(library: Library, file: RandomAccess, column: ColumnMetaData, decoder: ColumnDecoder) {
    this.#library = library;
    this.#file = file;
    this.#decoder = decoder;
    this.#position = Number(column.dictionary_page_offset || column.data_page_offset);
    this.#end = Math.min(file.byteLength, this.#position + Number(column.total_compressed_size));
    this.#valuesLeft = Number(column.num_values);
    this.#hasLists = decoder.schemaPath
      .slice(1)
      .some(({ element }) => element.repetition_type === 'REPEATED');
  }

  get path(): string[] {
    return this.#decoder.pathInSchema;
  }

  /** The number of whole rows in hand. */
  get ready(): number {
    return Math.max(0, this.#rows.length - this.#taken - (this.#hasLists && this.#valuesLeft > 0 ? 1 : 0));
  }

  get isSpent(): boolean {
    return this.#valuesLeft === 0 && this.ready === 0;
  }

  /** Reads until a row is ready. */
  async fill(): Promise<void> {
    while (this.ready === 0) {
      if (this.#valuesLeft === 0 || this.#position >= this.#end) throw new Error('a column has too few rows');
      await this.#readPage();
    }
  }

  take(count: number): unknown[] {
    this.#taken += count;
    return this.#rows.slice(this.#taken - count, this.#taken);
  }

  async #readHeader(): Promise<PageHeader> {
    let failure: unknown;
    for (const length of HEADER_BYTES) {
      const bytes = await this.#file.slice(this.#position, Math.min(this.#end, this.#position + length));
      const reader = { view: new DataView(bytes), offset: 0 };
      try {
        const header = this.#library.parquetHeader(reader);
        this.#position += reader.offset;
        return header;
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  }

  async #readPage(): Promise<void> {
    const header = await this.#readHeader();
    const bytes = await this.#file.slice(this.#position, this.#position + header.compressed_page_size);
    this.#position += bytes.byteLength;
    if (header.type === 'INDEX_PAGE') return;
    const isDictionary = header.type === 'DICTIONARY_PAGE';
    const values = checkHeader(header);
    if (!isDictionary && values > this.#valuesLeft) throw new Error('a page has too many values');
    if (header.crc !== undefined && header.crc >>> 0 !== crc32(new Uint8Array(bytes))) {
      throw new Error("a page's checksum is wrong");
    }
    if (values === 0) return;
    const unfinished = this.#rows.slice(this.#taken);
    const page = unpackPage(this.#library, new Uint8Array(bytes), header, this.#decoder, values);
    const { data = [] } = this.#library.readPage(
      { view: new DataView(page.buffer, page.byteOffset, page.length), offset: 0 },
      { ...header, compressed_page_size: page.length },
      { ...this.#decoder, codec: 'UNCOMPRESSED' },
      this.#dictionary,
      unfinished,
      0,
    );
    if (isDictionary) this.#dictionary = this.#library.convert(data, this.#decoder);
    else {
      this.#rows = Array.isArray(data) ? data : Array.from<unknown>(data);
      this.#taken = 0;
      this.#valuesLeft -= values;
      if (this.#rows.includes(undefined)) throw new Error('a page lacks some of its values');
    }
  }
}
