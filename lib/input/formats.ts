export const FORMATS = ['text', 'bytes', 'lines', 'jsonl', 'json', 'parquet', 'fasta', 'fastq'] as const;

/** What a document is: a whole file (`text`, `bytes`), a line, or a record. */
export type Format = (typeof FORMATS)[number];

export type RecordFormat = Exclude<Format, 'text' | 'bytes' | 'lines'>;

/** The formats of records that are written as text. */
export type TextFormat = Exclude<RecordFormat, 'parquet'>;

export const FORMAT_TITLES: Record<RecordFormat, string> = {
  jsonl: 'JSONL',
  json: 'JSON',
  parquet: 'Parquet',
  fasta: 'FASTA',
  fastq: 'FASTQ',
};

export const isRecordFormat = (format: Format | undefined): format is RecordFormat =>
  format !== undefined && format in FORMAT_TITLES;

export const hasFields = (format: Format) => format === 'jsonl' || format === 'json' || format === 'parquet';

const COMPRESSION = /(\.(b?gz|zstd?|xz|bz2|lz4))+$/i;

const EXTENSIONS: [RegExp, RecordFormat][] = [
  [/\.(jsonl|ndjson)$/i, 'jsonl'],
  [/\.parquet$/i, 'parquet'],
  [/\.(fasta|fa|fna|faa|ffn|frn)$/i, 'fasta'],
  [/\.(fastq|fq)$/i, 'fastq'],
];

/** The format that a file's extension stands for, in any letter case and behind that of a compression. */
export function formatOfName(name: string): RecordFormat | undefined {
  const plain = name.replace(COMPRESSION, '');
  return EXTENSIONS.find(([extension]) => extension.test(plain))?.[1];
}

/** Other kinds of file have these extensions too, so they count only for a file that starts like FASTA. */
export const hintsAtFasta = (name: string) => /\.(fas|fsa|mpfa|mfa)$/i.test(name.replace(COMPRESSION, ''));

/** Whether the name is that of a shard of a data set, whose loss must not go by with a mere warning. */
export function isShardName(name: string): boolean {
  return (
    formatOfName(name) !== undefined || hintsAtFasta(name) || /\.json\.(b?gz|zstd?|xz|bz2|lz4)$/i.test(name)
  );
}

/** Whether the name promises text, as that of a picture or a model does not. */
export function isDataName(name: string): boolean {
  return isShardName(name) || COMPRESSION.test(name) || /\.(json|txt|[ct]sv|xml)$/i.test(name);
}
