import { isUtf8 } from 'node:buffer';
import { isBinary, isBinaryBehindMark, looksLikeUtf16 } from './binary';
import { ByteReader, type Pieces } from './byte-reader';
import { byteOrderMark, type Decoder, decodeLoosely, iconvDecoder, isWide, utf16Decoder } from './encodings';
import { LF } from './lines';
import { WrongKind } from './problems';
import type { WarningKind, Warnings } from './warnings';

export interface Decoding {
  /** From `checkEncoding`. */
  encoding: string;
  warnings: Warnings;
}

const SAMPLE_BYTES = 64;
/** Decoding a slice of this size takes a few milliseconds at most. */
const SLICE_BYTES = 2 ** 18;

/** Where a character starts that the end of `bytes` may have cut. */
function lastCharacterStart(bytes: Buffer): number {
  for (let i = bytes.length - 1; i >= 0 && i >= bytes.length - 3 && bytes[i] >= 0x80; i--) {
    if (bytes[i] >= 0xc0) return i;
  }
  return bytes.length;
}

async function* watchUtf8(pieces: Pieces, onInvalid: () => void): AsyncGenerator<Buffer> {
  let valid = true;
  let carried: Buffer = Buffer.alloc(0);
  for await (const piece of pieces) {
    if (valid) {
      const bytes = carried.length === 0 ? piece : Buffer.concat([carried, piece]);
      const end = lastCharacterStart(bytes);
      valid = isUtf8(bytes.subarray(0, end));
      carried = bytes.subarray(end);
    }
    yield piece;
  }
  if (!valid || !isUtf8(carried)) onInvalid();
}

async function* transcode(pieces: Pieces, decoder: Decoder): AsyncGenerator<Buffer> {
  let held = '';
  for await (const piece of pieces) {
    for (let start = 0; start < piece.length; start += SLICE_BYTES) {
      const text = held + decoder(piece.subarray(start, start + SLICE_BYTES));
      // Half of a surrogate pair has no UTF-8 form.
      held = (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800 ? text.slice(-1) : '';
      yield Buffer.from(text.slice(0, text.length - held.length));
    }
  }
  yield Buffer.from(held + decoder());
}

/** Whether bytes that start with `head` are no text, given the encoding that was asked for. */
export function isBinaryIn(head: Buffer, asked: string): boolean {
  const encoding = byteOrderMark(head)?.encoding ?? asked;
  if (!isWide(encoding)) return isBinary(head);
  return isBinaryBehindMark(head, (bytes) => decodeLoosely(bytes, encoding));
}

/** Throws for binary data that a UTF-16 or UTF-32 decoder would refuse or spoil. */
export function checkDecodable(head: Buffer, name: string, asked: string): void {
  const encoding = byteOrderMark(head)?.encoding ?? asked;
  if (!isWide(encoding) || !isBinaryIn(head, asked)) return;
  throw new WrongKind(
    name,
    'binary',
    `not valid ${encoding.toUpperCase()}; if it is not text, use format bytes`,
  );
}

/** The text as UTF-8 with no byte-order mark. A mark outranks the encoding that was asked for. */
export async function* decode(pieces: Pieces, name: string, decoding: Decoding): AsyncGenerator<Buffer> {
  const reader = new ByteReader(pieces);
  try {
    const head = await reader.peek(SAMPLE_BYTES, LF);
    const mark = byteOrderMark(head);
    if (mark !== undefined) await reader.take(mark.length);
    const encoding = mark?.encoding ?? decoding.encoding;
    // No encoding would help a binary file.
    const doubt = (kind: WarningKind) => () =>
      decoding.warnings.note(isBinaryIn(head, encoding) ? 'binary' : kind, name);
    if (encoding === 'utf-16le' || encoding === 'utf-16be') {
      yield* transcode(reader, utf16Decoder(encoding, name));
    } else if (encoding !== 'utf-8') {
      yield* transcode(reader, iconvDecoder(encoding, doubt('undecodable')));
    } else if (looksLikeUtf16(head)) {
      decoding.warnings.note('unmarkedUtf16', name);
      yield* reader;
    } else {
      yield* watchUtf8(reader, doubt('notUtf8'));
    }
  } finally {
    await reader.close();
  }
}
