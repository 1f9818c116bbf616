// What a plan learns of its input, short of reading the documents.
import { ByteReader } from './byte-reader';
import { type Format, hasFields, isRecordFormat } from './formats';
import { sliceJsonl } from './jsonl-slices';
import { LF } from './lines';
import { openSource } from './open-source';
import type { Settings } from './options';
import { checkWholeInput } from './read-documents';
import { rawPieces, type Slice, type Source } from './source';
import { Warnings } from './warnings';

/** As far as the reader looks for a line feed before it takes CR to end lines. */
const HEAD_BYTES = 2 ** 16;
/** Neither packed nor of two bytes a character. */
const PLAIN_JSON = /^(\xef\xbb\xbf)?\s*\{\s*["}]/;

async function headOf(source: Source): Promise<Buffer> {
  const reader = new ByteReader(rawPieces({ ...source }));
  try {
    return (await reader.peek(HEAD_BYTES)).subarray(0, HEAD_BYTES);
  } finally {
    await reader.close();
  }
}

function sliceRowGroups(groups: { rows: number; bytes: number }[], mostBytes: number): Slice[] {
  const slices: Slice[] = [];
  let before = 0;
  for (const [start, { rows, bytes }] of groups.entries()) {
    const last = slices.at(-1);
    if (last !== undefined && last.bytes + bytes <= mostBytes) {
      last.end++;
      last.bytes += bytes;
    } else slices.push({ format: 'parquet', start, end: start + 1, before, bytes });
    before += rows;
  }
  return slices;
}

/** A file of `size` bytes as slices of about `bytes`. Fewer than two mean that it cannot be cut. */
export async function sliceSource(
  source: Source,
  size: number,
  bytes: number,
  settings: Settings,
  signal: AbortSignal | undefined,
): Promise<Slice[]> {
  const opened = await openSource({ ...source }, { ...settings, warnings: new Warnings(), plain: 'text' });
  await opened?.close();
  const head = await headOf(source);
  const start = head.toString('latin1');
  if (opened?.rowGroups && start.startsWith('PAR1')) return sliceRowGroups(opened.rowGroups(), bytes);
  const endsLinesWithLf = head.includes(LF) || !start.includes('\r');
  if (
    opened?.format !== 'jsonl' ||
    settings.encoding !== 'utf-8' ||
    !PLAIN_JSON.test(start) ||
    !endsLinesWithLf
  )
    return [];
  return sliceJsonl(source, size, Math.ceil(size / Math.ceil(size / bytes)), signal);
}

/** Refuses options that fit none of the files, as a direct build does. As a rule the first file settles it. */
export async function checkOptionsFit(
  sources: readonly Source[],
  settings: Settings,
  signal: AbortSignal | undefined,
): Promise<void> {
  const { format, fields } = settings;
  const warnings = new Warnings();
  const formats = new Set<Format>();
  let firstName: string | undefined;
  for (const [i, source] of sources.entries()) {
    signal?.throwIfAborted();
    // The part that has a bad file reports it, and the others are still built.
    const opened = await openSource({ ...source }, { ...settings, warnings, plain: 'text' }).catch(
      () => null,
    );
    if (opened === null) return;
    await opened?.close();
    if (opened !== undefined) {
      firstName ??= source.name;
      formats.add(opened.format);
      if (fields.areDefault ? isRecordFormat(opened.format) : hasFields(opened.format)) return;
    }
    if (fields.areDefault && !fields.areChosen && !isRecordFormat(format) && warnings.misfitCount <= i)
      return;
  }
  checkWholeInput([...formats], sources.length, firstName, settings, warnings);
}
