import type { Compressors, FileMetaData, RowGroup, SchemaTree } from 'hyparquet' with {
  'resolution-mode': 'import',
};
import type { FieldRecord } from '../fields';
import { ColumnReader } from './column';
import { type Library, loadLibrary } from './library';
import type { RandomAccess } from './random-access';

/** Few enough to turn into documents in a few milliseconds. */
const ROWS_AT_ONCE = 512;

/** The rows of a Parquet file, with one page of each column in memory. Any error means damage. */
export class Table {
  readonly #library: Library;
  readonly #file: RandomAccess;
  readonly #metadata: FileMetaData;
  readonly #schema: SchemaTree;

  private constructor(library: Library, file: RandomAccess, metadata: FileMetaData) {
    this.#library = library;
    this.#file = file;
    this.#metadata = metadata;
    // The library throws on these two, which would cost the whole file for the sake of its metadata.
    for (const element of metadata.schema) {
      if (element.converted_type === 'BSON' || element.converted_type === 'INTERVAL')
        element.converted_type = undefined;
    }
    this.#schema = library.parquetSchema(metadata);
  }

  static async open(file: RandomAccess): Promise<Table> {
    const library = await loadLibrary();
    return new Table(library, file, await library.parquetMetadataAsync(file, { geoparquet: false }));
  }

  get columnNames(): string[] {
    return this.#schema.children.map(({ element }) => element.name);
  }

  get codecs(): string[] {
    return this.#metadata.row_groups.flatMap(({ columns }) =>
      columns.map((column) => column.meta_data?.codec ?? ''),
    );
  }

  /** The rows of each row group, and its bytes in the file. */
  get groups(): { rows: number; bytes: number }[] {
    return this.#metadata.row_groups.map(({ num_rows: rows, columns }) => ({
      rows: Number(rows),
      bytes: columns.reduce((sum, column) => sum + Number(column.meta_data?.total_compressed_size ?? 0), 0),
    }));
  }

  /** The columns that `staysBytes` picks are not made into strings, which would fill the heap with garbage. */
  async *rows(
    staysBytes: (column: string) => boolean,
    firstGroup?: number,
    endGroup?: number,
  ): AsyncGenerator<FieldRecord[]> {
    const compressors = await this.#library.decompressors(this.codecs.includes('ZSTD'));
    const { row_groups: groups, num_rows: rows } = this.#metadata;
    if (groups.reduce((sum, group) => sum + group.num_rows, 0n) < rows)
      throw new Error('a row group is missing');
    for (const group of groups.slice(firstGroup, endGroup)) {
      const columns = this.#columnsOf(group, compressors, staysBytes);
      for (let left = Number(group.num_rows); left > 0; ) {
        for (const column of columns) if (column.ready === 0) await column.fill();
        const count = columns.reduce(
          (fewest, { ready }) => Math.min(fewest, ready),
          Math.min(left, ROWS_AT_ONCE),
        );
        yield this.#take(columns, count);
        left -= count;
      }
      if (!columns.every((column) => column.isSpent)) throw new Error('a column has too many rows');
    }
  }

  #columnsOf(
    group: RowGroup,
    compressors: Compressors,
    staysBytes: (column: string) => boolean,
  ): ColumnReader[] {
    return group.columns.map(({ meta_data: column }) => {
      if (column === undefined) throw new Error('a column has no description');
      const { type, codec, path_in_schema: pathInSchema } = column;
      const schemaPath = this.#library.getTreePath(this.#schema, pathInSchema);
      const { element } = schemaPath[schemaPath.length - 1];
      const parsers = { ...this.#library.parsers };
      if (pathInSchema.length === 1 && staysBytes(element.name)) parsers.stringFromBytes = (bytes) => bytes;
      return new ColumnReader(this.#library, this.#file, column, {
        pathInSchema,
        type,
        element,
        schemaPath,
        codec,
        parsers,
        compressors,
      });
    });
  }

  #take(columns: ColumnReader[], count: number): FieldRecord[] {
    const { assembleNested, parsers } = this.#library;
    // With no prototype, a column named __proto__ is a key like any other.
    const rows = Array.from({ length: count }, (): FieldRecord => Object.create(null));
    for (const field of this.#schema.children) {
      const { name } = field.element;
      const leaves = columns.filter(({ path }) => path[0] === name);
      const byPath = new Map(leaves.map((leaf) => [leaf.path.join('.'), leaf.take(count)]));
      if (field.children.length > 0) assembleNested(byPath, field, parsers);
      const values = byPath.get(name);
      if (values?.length !== count) throw new Error('a column is missing');
      for (let i = 0; i < count; i++) rows[i][name] = values[i] ?? null;
    }
    return rows;
  }
}
