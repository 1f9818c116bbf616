// Telling a file of another kind from a damaged one. The first may be passed over; the second must not be.
import { isBinary } from './binary';
import { type Fields, isRecord } from './fields';
import { FORMAT_TITLES, type TextFormat } from './formats';
import { tryJson } from './json-record';
import { NO_TEXT_FIELD } from './problems';
import { firstJsonRecords, firstLines } from './sniff';
import { isComment, isNucleotides, likenessToFasta, likenessToFastq } from './sniff-sequences';

const RECORD_START = /^\[?\s*\{\s*"/;

function whyNotJsonl(lines: string[], fields: Fields, other: string): string | undefined {
  if (lines.some((line) => fields.occurIn(tryJson(line)))) return undefined;
  if (isRecord(tryJson(lines[0]))) return NO_TEXT_FIELD;
  return lines[0][0] === '{' && RECORD_START.test(lines[0]) ? undefined : other;
}

function whyNotJson(head: Buffer, fields: Fields, other: string): string | undefined {
  const records = firstJsonRecords(head);
  if (records.some((record) => fields.occurIn(record))) return undefined;
  if (isRecord(records[0])) return NO_TEXT_FIELD;
  const start = head.toString('latin1', 0, 2 ** 10).trim();
  return RECORD_START.test(start) || /^\[\s*\]$/.test(start) ? undefined : other;
}

function mayBeSequences(format: 'fasta' | 'fastq', lines: string[], isNamedSo: boolean): boolean {
  if (!isNamedSo) return (format === 'fasta' ? likenessToFasta : likenessToFastq)(lines) !== undefined;
  const [header, otherHeader] = format === 'fasta' ? '>@' : '@>';
  const first = lines.find((line) => !isComment(line)) ?? header;
  // A file that has lost its start still has sequence in it.
  return first[0] === header || (first[0] !== otherHeader && lines.some(isNucleotides));
}

/**
 * Why a text that starts with `head` is plainly not of `format`, in a few words. A file whose name says that
 * it is gets the benefit of the doubt, and with it the parser's error.
 */
export function whyPlainlyNot(
  format: TextFormat,
  head: Buffer,
  fields: Fields,
  isNamedSo: boolean,
): string | undefined {
  const lines = firstLines(head);
  // A crash or a broken download leaves zeros.
  if (lines.length === 0 || (isNamedSo && head[0] === 0)) return undefined;
  const other = `not ${FORMAT_TITLES[format]}`;
  if (format === 'fasta' || format === 'fastq')
    return mayBeSequences(format, lines, isNamedSo) ? undefined : other;
  const reason = format === 'jsonl' ? whyNotJsonl(lines, fields, other) : whyNotJson(head, fields, other);
  return reason === other && isNamedSo && isBinary(head) ? undefined : reason;
}
