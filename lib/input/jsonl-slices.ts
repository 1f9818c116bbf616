// Cutting a plain UTF-8 file of JSONL at its lines, and reading one such slice as the whole file would be read.
import { createReadStream } from 'node:fs';
import { decode } from './decode';
import { jsonlParser } from './json';
import { LF } from './lines';
import type { Settings } from './options';
import { badRecordHandler, parseLines } from './records';
import type { Slice, Source } from './source';

const PIECE_BYTES = 2 ** 18;

function bytesBetween({ path, name }: Source, start: number, end: number): AsyncIterable<Buffer> {
  return createReadStream(path ?? name, { start, end: end - 1, highWaterMark: PIECE_BYTES });
}

/** Slices of at least `bytes`, but for the last. The whole file is read, since records are named by their line. */
export async function sliceJsonl(
  source: Source,
  size: number,
  bytes: number,
  signal?: AbortSignal,
): Promise<Slice[]> {
  const slices: Slice[] = [];
  let [start, before, lines, position] = [0, 0, 0, 0];
  const cutAt = (end: number) => {
    slices.push({ format: 'jsonl', start, end, before, bytes: end - start });
    [start, before] = [end, lines];
  };
  for await (const piece of bytesBetween(source, 0, size)) {
    signal?.throwIfAborted();
    for (let at = piece.indexOf(LF); at >= 0; at = piece.indexOf(LF, at + 1)) {
      lines++;
      if (position + at + 1 - start >= bytes) cutAt(position + at + 1);
    }
    position += piece.length;
  }
  if (start < size) cutAt(size);
  return slices;
}

export function openJsonlSlice(source: Source, { start, end, before }: Slice, settings: Settings) {
  const { name } = source;
  // With the line feed before it, a slice's first bytes cannot pass for a byte-order mark or for CR line ends.
  const [from, firstLine] = start === 0 ? [0, 1] : [start - 1, before];
  async function* pieces(): AsyncGenerator<Buffer> {
    for await (const piece of bytesBetween(source, from, end)) {
      source.consumed = (source.consumed ?? 0) + piece.length;
      yield piece;
    }
  }
  const parser = jsonlParser(name, settings.fields, badRecordHandler(settings.skipBad, settings.warnings));
  return {
    format: 'jsonl',
    documents: () => parseLines(decode(pieces(), name, settings), name, parser, firstLine),
    close: async () => {},
  } as const;
}
