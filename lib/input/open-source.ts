// The one rule for formats: the option wins, then the extension, then clear content. Anything else is plain.
import { basename } from 'node:path';
import { isBinary } from './binary';
import { ByteReader, type Pieces } from './byte-reader';
import { checkDecodable, decode, isBinaryIn } from './decode';
import { decompress } from './decompress';
import { parseFasta } from './fasta';
import { FastqParser } from './fastq';
import {
  type Format,
  formatOfName,
  hintsAtFasta,
  isDataName,
  isRecordFormat,
  isShardName,
  type TextFormat,
} from './formats';
import { jsonlParser, parseJson } from './json';
import { openJsonlSlice } from './jsonl-slices';
import { LF } from './lines';
import { whyPlainlyNot } from './misfits';
import type { Settings } from './options';
import { openParquet } from './parquet/documents';
import { inputError, NO_TEXT_FIELD, WrongKind } from './problems';
import { type Batches, badRecordHandler, parseLines, plainLineParser } from './records';
import { sniff } from './sniff';
import { rawPieces, type Source } from './source';
import type { Warnings } from './warnings';
import { readWhole } from './whole-file';

/** A source whose format is settled. Read it once, by `documents` or by `text`, and close it. */
export interface OpenSource {
  format: Format;
  documents(): Batches;
  /** The decoded text, for a format that has one. */
  text?: Pieces;
  /** Of a Parquet file. */
  rowGroups?(): { rows: number; bytes: number }[];
  close(): Promise<void>;
}

export interface Opening extends Settings {
  /** The format of a file that is no other. */
  plain: 'text' | 'lines';
  /** For input that may be one side of a dialogue: how long to wait for enough of it to tell its format. */
  patienceMs?: number;
}

const HEAD_BYTES = 2 ** 16;
/** The magic number, and the first byte of a page header or of the footer. A gene is named PAR1 too. */
const PARQUET_START = 'PAR1\x15';
const LFS_POINTER = /^version https:\/\/(git-lfs|hawser)\.github\.com\/spec\/v1\r?\n(.*\r?\n)*oid sha256:/;
const LFS_POINTER_BYTES = 1024;

const isTar = (head: Buffer) => head.toString('latin1', 257, 262) === 'ustar' && head.includes(0);

function passOver(name: string, reason: string, warnings: Warnings): undefined {
  warnings.noteMisfit(name, reason, 'passed over');
}

function peekHead(reader: ByteReader, { patienceMs }: Opening): Promise<Buffer> {
  return reader.peek(HEAD_BYTES, patienceMs === undefined ? undefined : LF);
}

function checkNotLfsPointer(head: Buffer, { name }: Source): void {
  if (head.length > LFS_POINTER_BYTES || !LFS_POINTER.test(head.toString('latin1'))) return;
  const problem = 'a Git LFS pointer, in place of the data; fetch that with `git lfs pull`';
  throw isDataName(name)
    ? inputError(name, problem)
    : new WrongKind(name, 'a pointer for `git lfs pull`', problem);
}

function parseText(format: TextFormat | 'lines', text: Pieces, name: string, opening: Opening): Batches {
  const onBadRecord = badRecordHandler(opening.skipBad, opening.warnings);
  switch (format) {
    case 'lines':
      return parseLines(text, name, plainLineParser(name));
    case 'jsonl':
      return parseLines(text, name, jsonlParser(name, opening.fields, onBadRecord));
    case 'json':
      return parseJson(text, name, opening.fields, onBadRecord);
    case 'fasta':
      return parseFasta(text, name);
    case 'fastq':
      return parseLines(text, name, new FastqParser(name, onBadRecord, opening.skipBad));
  }
}

/** Undefined for a file to pass over. */
async function chooseFormat(
  source: Source,
  text: ByteReader,
  expected: TextFormat | undefined,
  opening: Opening,
): Promise<TextFormat | 'text' | 'lines' | undefined> {
  const { name, isFound } = source;
  const { format: given, fields, warnings } = opening;
  if (given === 'text' || given === 'lines') return given;
  if (given !== undefined && !isFound) return expected;
  let reason: string | undefined;
  if (expected !== undefined) {
    const isNamedSo =
      formatOfName(name) === expected || (formatOfName(name) === undefined && isShardName(name));
    reason = whyPlainlyNot(expected, await peekHead(text, opening), fields, isNamedSo);
    if (reason === undefined) return expected;
    if (given !== undefined) return passOver(name, reason, warnings);
  }
  const { format, doubt } = await sniff(text, fields, opening.patienceMs);
  // An extension holds for a file that the user named, but an array is only another layout of JSON records.
  if (reason !== undefined && !isFound && !(expected === 'jsonl' && format === 'json')) return expected;
  if (format !== undefined) return format;
  if (hintsAtFasta(name) && (doubt === 'maybeFasta' || (await text.peek(1)).toString('latin1', 0, 1) === '>'))
    return 'fasta';
  if (reason !== undefined) warnings.noteMisfit(name, reason, 'taken as it is');
  else if (doubt !== undefined) warnings.note(doubt, name);
  return opening.plain;
}

async function openBytes(source: Source, opening: Opening): Promise<OpenSource | undefined> {
  const reader = new ByteReader(rawPieces(source));
  const close = () => reader.close();
  if (source.isFound && opening.skipBinary && isBinaryIn(await reader.peek(HEAD_BYTES), opening.encoding)) {
    return close().then(() => undefined);
  }
  return { format: 'bytes', documents: () => readWhole(source, reader, () => rawPieces(source)), close };
}

async function openUnpacked(
  source: Source,
  unpacked: ByteReader,
  opening: Opening,
): Promise<OpenSource | undefined> {
  const { name, isFound } = source;
  const { format: given, encoding, warnings } = opening;
  const head = await peekHead(unpacked, opening);
  const asked = given ?? formatOfName(name);
  checkNotLfsPointer(head, source);
  if (isFound && isRecordFormat(asked) && basename(name).startsWith('._') && isBinary(head)) {
    return passOver(name, 'a side file of macOS', warnings);
  }
  const isParquet = head.toString('latin1', 0, PARQUET_START.length) === PARQUET_START;
  if (asked === 'parquet' || (isParquet && given === undefined)) {
    if (isFound && !isParquet && formatOfName(name) !== 'parquet') {
      return passOver(name, 'not Parquet', warnings);
    }
    return openParquet(source, unpacked, opening);
  }
  const expected = asked === 'text' || asked === 'lines' || asked === 'bytes' ? undefined : asked;
  const isUnwanted = isFound && opening.skipBinary && isBinaryIn(head, encoding);
  // Zeros in a file of records are damage, which must not go by unseen.
  if (isUnwanted && !isShardName(name)) return undefined;
  if (isFound) checkDecodable(head, name, encoding);
  if (given === undefined && isTar(head)) warnings.note('tar', name);

  const text = new ByteReader(decode(unpacked, name, opening));
  const format = await chooseFormat(source, text, expected, opening);
  if (format === undefined || (isUnwanted && !isRecordFormat(format))) return undefined;
  const reopen = () => decode(decompress(rawPieces(source), name, warnings), name, opening);
  return {
    format,
    text,
    documents: () =>
      format === 'text' ? readWhole(source, text, reopen) : parseText(format, text, name, opening),
    close: () => unpacked.close(),
  };
}

/** What becomes of a file in a folder that cannot be read as text or as records. */
async function openMisfit(
  source: Source,
  error: WrongKind,
  opening: Opening,
): Promise<OpenSource | undefined> {
  const { format, warnings } = opening;
  // The bytes of a Parquet file hold no text to find.
  const isKept = (format ?? 'text') === 'text' && error.reason !== NO_TEXT_FIELD;
  if (!isKept) return passOver(source.name, error.reason, warnings);
  const opened = await openBytes(source, opening);
  if (opened !== undefined) warnings.noteMisfit(source.name, error.reason, 'taken as it is');
  return opened;
}

/** Undefined for a file to pass over, which only one from a folder or a list can be. */
export async function openSource(source: Source, opening: Opening): Promise<OpenSource | undefined> {
  if (source.slice?.format === 'jsonl') return openJsonlSlice(source, source.slice, opening);
  if (opening.format === 'bytes') return openBytes(source, opening);
  const unpacked = new ByteReader(decompress(rawPieces(source), source.name, opening.warnings));
  let opened: OpenSource | undefined;
  try {
    opened = await openUnpacked(source, unpacked, opening);
    return opened;
  } catch (error) {
    if (!(error instanceof WrongKind && source.isFound)) throw error;
    return await openMisfit(source, error, opening);
  } finally {
    if (opened === undefined) await unpacked.close();
  }
}
