export const FORMATS = ['text', 'bytes', 'lines', 'jsonl', 'fasta', 'fastq'] as const;

export type Format = (typeof FORMATS)[number];

/** The format that a file's extension stands for, in any letter case and behind that of a compression. */
export function formatOf(name: string): Format {
  const plain = name.replace(/(\.(b?gz|zstd?))+$/i, '');
  if (/\.(jsonl|ndjson)$/i.test(plain)) return 'jsonl';
  if (/\.(fasta|fa|fna|faa|ffn|frn)$/i.test(plain)) return 'fasta';
  if (/\.(fastq|fq)$/i.test(plain)) return 'fastq';
  return 'text';
}

const SNIFFED_BYTES = 2 ** 20;

/** Whether a text starts with a line that is a JSON object, and then another. Dumps are often named `.json.gz`. */
export function looksLikeJsonl(head: Uint8Array): boolean {
  if (head[0] !== 0x7b) return false;
  return /^\{ ?"[^\n]*\}\r?\n\{ ?"/.test(Buffer.from(head.subarray(0, SNIFFED_BYTES)).toString('latin1'));
}
