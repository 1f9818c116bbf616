import { close, fstatSync, open, read } from 'node:fs';
import { promisify } from 'node:util';
import type { Pieces } from './byte-reader';
import { inputError } from './problems';

/** Files up to this size are read whole, and texts up to this size are not streamed. */
export const SMALL_BYTES = 2 ** 20;
const PIECE_BYTES = 2 ** 18;
const FILES_AHEAD = 8;

// Plain descriptors cost much less than FileHandle objects, which counts with many small files.
const openFile = promisify(open);
const readFile = promisify(read);
const closeFile = promisify(close);

/** Whole records of a plain file: the bytes, or for Parquet the row groups, from `start` up to `end`. */
export interface Slice {
  format: 'jsonl' | 'parquet';
  start: number;
  end: number;
  /** The lines or rows that come before. */
  before: number;
  /** Its share of the file's size. */
  bytes: number;
}

/** Something to read bytes from. */
export interface Source {
  name: string;
  /** Undefined for standard input. A Buffer, where the name may not be valid UTF-8. */
  path?: string | Buffer;
  /** Known for a regular file, which alone can be read twice. */
  size?: number;
  /** When a regular file was last changed, in milliseconds. */
  modified?: number;
  /** Only these records are read. */
  slice?: Slice;
  /** A regular file from a folder or a list, which the user has not vouched for by naming it. */
  isFound?: boolean;
  /** The same file has come before. */
  isRepeat?: boolean;
  /** The whole content, where it has been read ahead. */
  content?: Buffer;
  /** The bytes that have been read so far. Reading them again does not add to it. */
  consumed?: number;
}

export function rawPieces(source: Source): Pieces {
  const { name, path, content } = source;
  if (content !== undefined) {
    source.consumed = content.length;
    return [content];
  }
  if (path !== undefined) return metered(source, filePieces(name, path, source.size !== undefined));
  // Node would present a folder as an empty stream.
  if (fstatSync(0).isDirectory()) throw inputError(name, 'it is a folder; give its path instead');
  return metered(source, process.stdin);
}

async function* metered(source: Source, pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let position = 0;
  for await (const piece of pieces) {
    position += piece.length;
    source.consumed = Math.max(source.consumed ?? 0, position);
    yield piece;
  }
}

async function nextPiece(descriptor: number): Promise<Buffer> {
  const piece = Buffer.allocUnsafe(PIECE_BYTES);
  const { bytesRead } = await readFile(descriptor, piece, 0, PIECE_BYTES, null);
  // A view would keep the whole piece alive for the sake of a few bytes from a pipe.
  return bytesRead === PIECE_BYTES ? piece : Buffer.from(piece.subarray(0, bytesRead));
}

/** A regular file is read one piece ahead. A pipe is not, since a read that waits would hold up the close. */
async function* filePieces(name: string, path: string | Buffer, isRegular: boolean): AsyncGenerator<Buffer> {
  const descriptor = await openFile(path, 'r');
  let ahead: Promise<Buffer> | undefined;
  let settled: Promise<unknown> | undefined;
  try {
    for (;;) {
      const piece = await (ahead ?? nextPiece(descriptor));
      if (piece.length === 0) return;
      ahead = isRegular ? nextPiece(descriptor) : undefined;
      // A failure is reported in its turn.
      settled = ahead?.catch(() => {});
      yield piece;
    }
  } catch (error) {
    // Node leaves the path out of errors from a descriptor.
    if (error instanceof Error) Object.assign(error, { path: name, message: `${error.message} '${name}'` });
    throw error;
  } finally {
    await settled;
    await closeFile(descriptor);
  }
}

async function withContent(source: Source): Promise<Source> {
  const { path, size } = source;
  if (path === undefined || size === undefined || size > SMALL_BYTES) return source;
  try {
    const descriptor = await openFile(path, 'r');
    try {
      // The spare byte shows up a file that has grown, or that misstates its size as those in /proc do.
      const { buffer, bytesRead } = await readFile(descriptor, Buffer.allocUnsafe(size + 1), 0, size + 1, 0);
      return bytesRead === size ? { ...source, content: buffer.subarray(0, size) } : source;
    } finally {
      await closeFile(descriptor);
    }
  } catch {
    // The file is opened again in its turn, which reports the error in order.
    return source;
  }
}

/** The same sources in the same order, with a few small files being read at a time. */
export async function* readAhead(sources: AsyncIterable<Source>): AsyncGenerator<Source> {
  const reading: Promise<Source>[] = [];
  try {
    for await (const source of sources) {
      reading.push(withContent(source));
      if (reading.length === FILES_AHEAD) yield reading.splice(0, 1)[0];
    }
    yield* reading;
  } finally {
    await Promise.all(reading);
  }
}
