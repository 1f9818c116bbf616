// hyparquet's public readers hold a whole row group, which can be gigabytes. Its page reader is exported
// too, but with no promise of stability, so package.json names one exact version.
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { Compressors, ParquetParsers, SchemaTree } from 'hyparquet' with { 'resolution-mode': 'import' };
import { loadZstdWasm } from '../zstd-wasm';
import { VALUE_PARSERS } from './values';

async function decompressors(usesZstd: boolean): Promise<Compressors> {
  const { compressors } = await import('hyparquet-compressors');
  const zstd = usesZstd ? await loadZstdWasm() : undefined;
  // These are quicker than the package's own, and check their checksums.
  return {
    ...compressors,
    GZIP: (input, length) => gunzipSync(input, { maxOutputLength: length || 1 }),
    BROTLI: (input, length) => brotliDecompressSync(input, { maxOutputLength: length || 1 }),
    ZSTD: zstd && ((input, length) => zstd.decode(input, length || 1)),
  };
}

export async function loadLibrary() {
  const [{ parquetMetadataAsync, parquetSchema }, { parquetHeader, readPage }, { convert, DEFAULT_PARSERS }] =
    await Promise.all([
      import('hyparquet'),
      import('hyparquet/src/column.js'),
      import('hyparquet/src/convert.js'),
    ]);
  const { assembleNested } = await import('hyparquet/src/assemble.js');
  const { decompressPage } = await import('hyparquet/src/datapage.js');
  const { readRleBitPackedHybrid } = await import('hyparquet/src/encoding.js');
  const { getTreePath, getMaxRepetitionLevel, getMaxDefinitionLevel } = await import(
    'hyparquet/src/schema.js'
  );
  const parsers: ParquetParsers = { ...DEFAULT_PARSERS, ...VALUE_PARSERS };
  return {
    parquetMetadataAsync,
    parquetSchema,
    parquetHeader,
    readPage,
    convert,
    assembleNested,
    getTreePath,
    decompressPage,
    readRuns: readRleBitPackedHybrid,
    highestLevels: (path: SchemaTree[]) => [getMaxRepetitionLevel(path), getMaxDefinitionLevel(path)],
    parsers,
    decompressors,
  };
}

export type Library = Awaited<ReturnType<typeof loadLibrary>>;

export type ColumnDecoder = Parameters<Library['convert']>[1];
