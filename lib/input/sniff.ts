// What the start of a text says about its format.
import type { ByteReader } from './byte-reader';
import { type Fields, isRecord } from './fields';
import type { TextFormat } from './formats';
import { JsonSplitter } from './json';
import { tryJson } from './json-record';
import { CR, LF } from './lines';
import { isComment, likenessToFasta, likenessToFastq } from './sniff-sequences';
import type { WarningKind } from './warnings';

export interface Sniffed {
  /** Where the content leaves no doubt. */
  format?: TextFormat;
  /** Where it is unclear. */
  doubt?: WarningKind;
}

const SAMPLE_BYTES = 2 ** 16;
const SAMPLE_LINES = 32;
/** A sample grows to this while it has too few lines, since one record may be a whole book. */
const LARGEST_SAMPLE_BYTES = 2 ** 24;
const FEWEST_LINES = 4;
const OPENING_BYTES = 2 ** 10;
/** Any comment lines, and then the first character of a record. */
const RECORD_OPENING = /^\s*(?:[{[@]|(?:[;#][^\r\n]*[\r\n]\s*)*>)/;
/** A title, a comment or a code fence, up to a line that may start a record. */
const PREAMBLE = /^\s*(?:\S[^\r\n]*[\r\n]\s*){1,3}?(?=\{ ?"|>)/;
const ONLY_COMMENTS = /^\s*(?:[;#][^\r\n]*(?:[\r\n]\s*|$))*$/;

/** Lines that are not blank, trimmed. The last may be cut. */
export function firstLines(sample: Buffer): string[] {
  const lineEnd = sample.includes(LF) ? LF : CR;
  const lines: string[] = [];
  for (let start = 0, count = 0; start < sample.length && count < SAMPLE_LINES; ) {
    const found = sample.indexOf(lineEnd, start);
    const end = found < 0 ? sample.length : found;
    const line = sample.toString('utf8', start, end).trim();
    if (line !== '') lines.push(line);
    if (line !== '' && !isComment(line)) count++;
    start = end + 1;
  }
  return lines;
}

function hasEnoughLines(sample: Buffer): boolean {
  let end = -1;
  for (let lines = 0; lines < FEWEST_LINES; lines++) {
    end = sample.indexOf(LF, end + 1);
    if (end < 0) return false;
  }
  return true;
}

/** Up to two records of a JSON array, or of a run of objects. One that is broken is undefined. */
export function firstJsonRecords(sample: Buffer): unknown[] {
  const records: unknown[] = [];
  const splitter = new JsonSplitter('', (bytes) => {
    if (records.length < 2) records.push(tryJson(bytes.toString()));
  });
  try {
    for (let start = 0; start < sample.length && records.length < 2; start += OPENING_BYTES) {
      splitter.push(sample.subarray(start, start + OPENING_BYTES));
    }
  } catch {
    // It is not JSON beyond this point.
  }
  return records;
}

function sniffJson(sample: Buffer, lines: string[], fields: Fields): Sniffed {
  const opened = lines.filter((line) => line[0] === '{');
  if (lines[0][0] === '{' && lines[0] !== '{' && opened.length >= lines.length / 2) {
    const records = opened.map(tryJson).filter(isRecord);
    const withText = records.filter((record) => fields.occurIn(record)).length;
    if (withText > 0 && withText >= records.length / 2 && opened.length > lines.length / 2)
      return { format: 'jsonl' };
    if (withText > 0 || records.length > 1) return { doubt: 'maybeJsonl' };
  }
  const records = firstJsonRecords(sample);
  if (fields.areChosen && fields.occurIn(records[0])) return { format: 'json' };
  const isUnfinished = records.length === 0 && sample.length >= LARGEST_SAMPLE_BYTES;
  const isSeries = isRecord(records[0]) && (lines[0][0] === '[' || isRecord(records[1]));
  return isUnfinished || isSeries || fields.occurIn(records[0]) ? { doubt: 'maybeJson' } : {};
}

function sniffSequences(lines: string[]): Sniffed {
  const isFastq = lines[0][0] === '@';
  const likeness = isFastq
    ? likenessToFastq(lines)
    : likenessToFasta(lines.map((line) => line.slice(0, SAMPLE_BYTES)));
  if (likeness === 'clear') return { format: isFastq ? 'fastq' : 'fasta' };
  return likeness === 'possible' ? { doubt: isFastq ? 'maybeFastq' : 'maybeFasta' } : {};
}

/** Such a file cannot be read as records, but it must not pass for plain text in silence. */
function sniffBehindPreamble(sample: Buffer, opening: string, fields: Fields): Sniffed {
  const start = PREAMBLE.exec(opening)?.[0].length;
  if (start === undefined) return {};
  const lines = firstLines(sample.subarray(start, SAMPLE_BYTES));
  if (opening[start] === '>') return likenessToFasta(lines) === 'clear' ? { doubt: 'maybeFasta' } : {};
  const records = lines.filter((line) => fields.occurIn(tryJson(line)));
  return records.length >= lines.length / 2 ? { doubt: 'maybeJsonl' } : {};
}

/**
 * Looks ahead in `text`, and reads nothing. Most texts are told by their first characters. With `patienceMs`,
 * a pipe that falls idle is judged by what it has sent.
 */
export async function sniff(text: ByteReader, fields: Fields, patienceMs?: number): Promise<Sniffed> {
  let sample = await text.peek(1);
  const extendWhile = async (isWanted: () => boolean) => {
    while (isWanted()) {
      const longer = await (patienceMs === undefined
        ? text.peek(2 * sample.length)
        : text.peekFurther(patienceMs));
      if (longer === undefined || longer.length === sample.length) return;
      sample = longer;
    }
  };
  let opening = sample.toString('latin1', 0, OPENING_BYTES);
  if (ONLY_COMMENTS.test(opening)) {
    await extendWhile(() => sample.length < SAMPLE_BYTES);
    opening = sample.toString('latin1', 0, SAMPLE_BYTES);
  }
  if (!RECORD_OPENING.test(opening)) return sniffBehindPreamble(sample, opening, fields);
  await extendWhile(() => sample.length < (hasEnoughLines(sample) ? SAMPLE_BYTES : LARGEST_SAMPLE_BYTES));
  const lines = firstLines(sample);
  return /^[{[]/.test(lines[0]) ? sniffJson(sample, lines, fields) : sniffSequences(lines);
}
