import { formatByteSize } from '../support/byte-size';
import { LIMITS } from '../support/limits';
import { ByteReader, joinPieces, type Pieces } from './byte-reader';
import { inputError } from './problems';

export const LF = 0x0a;
export const CR = 0x0d;
const SAMPLE_BYTES = 2 ** 16;

/**
 * Slices of at most `sliceBytes`, in which LF ends every line. A CR is ordinary text, except in a file
 * that has no LF in its first 64 KiB: that is how old Mac programs and some spreadsheets end their lines.
 */
export async function* lineSlices(pieces: Pieces, sliceBytes: number): AsyncGenerator<Buffer> {
  const reader = new ByteReader(pieces);
  try {
    const sample = (await reader.peek(SAMPLE_BYTES, LF)).subarray(0, SAMPLE_BYTES);
    const endsWithCr = !sample.includes(LF) && sample.subarray(0, SAMPLE_BYTES - 1).includes(CR);
    for await (const piece of reader) {
      for (let start = 0; start < piece.length; start += sliceBytes) {
        const slice = piece.subarray(start, start + sliceBytes);
        yield endsWithCr ? crToLf(slice) : slice;
      }
    }
  } finally {
    await reader.close();
  }
}

function crToLf(slice: Buffer): Buffer {
  const copy = Buffer.from(slice);
  for (let i = copy.indexOf(CR); i >= 0; i = copy.indexOf(CR, i + 1)) copy[i] = LF;
  return copy;
}

export function lineTooLong(name: string, line: number): Error {
  return inputError(
    `${name}:${line}`,
    `the line is longer than the limit of ${formatByteSize(LIMITS.lineBytes)}; check the format, or split the line`,
  );
}

/** Gets a line that is not empty, without its line end, as `bytes[start]` up to `bytes[end]`. */
export type LineHandler = (bytes: Buffer, start: number, end: number, line: number) => void;

export class LineSplitter {
  readonly #name: string;
  readonly #onLine: LineHandler;
  #line: number;
  #unfinished: Buffer[] = [];
  #unfinishedBytes = 0;

  constructor(name: string, onLine: LineHandler, firstLine = 1) {
    this.#line = firstLine;
    this.#name = name;
    this.#onLine = onLine;
  }

  push(slice: Buffer): void {
    let start = 0;
    for (let end = slice.indexOf(LF); end >= 0; end = slice.indexOf(LF, start)) {
      if (this.#unfinishedBytes === 0) this.#emit(slice, start, end);
      else {
        this.#hold(slice.subarray(0, end));
        this.finishLine();
      }
      start = end + 1;
    }
    if (start < slice.length) this.#hold(slice.subarray(start));
  }

  /** Call at the end of the input, whose last line may lack a line end. */
  finishLine(): void {
    const bytes = joinPieces(this.#unfinished);
    this.#unfinished = [];
    this.#unfinishedBytes = 0;
    this.#emit(bytes, 0, bytes.length);
  }

  #hold(piece: Buffer): void {
    this.#unfinished.push(piece);
    this.#unfinishedBytes += piece.length;
    if (this.#unfinishedBytes > LIMITS.lineBytes) throw lineTooLong(this.#name, this.#line);
  }

  #emit(bytes: Buffer, start: number, lineEnd: number): void {
    let end = lineEnd;
    // Several: text-mode writes on Windows turn CRLF into CR CR LF.
    while (end > start && bytes[end - 1] === CR) end--;
    if (end > start) this.#onLine(bytes, start, end, this.#line);
    this.#line++;
  }
}
