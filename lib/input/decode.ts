import { isUtf8 } from 'node:buffer';
import { describe, wrongType } from '../support/validate';
import { ByteReader, type Pieces } from './byte-reader';
import { decompress } from './decompress';
import type { Format } from './formats';
import { inputError, type Warnings } from './problems';
import { rawPieces, type Source } from './source';

export interface Decoding {
  /** From `checkEncoding`. */
  encoding: string;
  warnings: Warnings;
}

// The UTF-32LE mark starts with the UTF-16LE one, so it comes first.
const BYTE_ORDER_MARKS = [
  { hex: 'efbbbf', encoding: 'utf-8' },
  { hex: 'fffe0000', encoding: 'utf-32le' },
  { hex: '0000feff', encoding: 'utf-32be' },
  { hex: 'fffe', encoding: 'utf-16le' },
  { hex: 'feff', encoding: 'utf-16be' },
];
const SAMPLE_BYTES = 64;
/** Decoding a slice of this size takes a few milliseconds at most. */
const SLICE_BYTES = 2 ** 18;

const loadIconv = () => require('iconv-lite') as typeof import('iconv-lite');

export function checkEncoding(value: unknown, format?: Format): string {
  if (value === undefined) return 'utf-8';
  if (format === 'bytes')
    throw new TypeError('encoding cannot be used with format bytes, which alters nothing');
  if (typeof value !== 'string') throw wrongType('encoding', 'the name of an encoding', value);
  const unicode = /^utf[-_]?(8|16le|16be)$/.exec(value.toLowerCase());
  if (unicode !== null) return `utf-${unicode[1]}`;
  // iconv-lite also offers Buffer's conversions, which are not character encodings.
  if (loadIconv().encodingExists(value) && !/^(base64|hex)$/i.test(value)) return value;
  throw new RangeError(
    `encoding must name an encoding such as windows-1252, utf-16le or shift_jis, but got ${describe(value)}`,
  );
}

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

/** Mostly-ASCII text in UTF-16 is valid UTF-8 too, but no pattern would be found in it. */
function looksLikeUtf16(head: Buffer): boolean {
  const pairs = Math.min(head.length, SAMPLE_BYTES) >> 1;
  const zeros = [0, 0];
  for (let i = 0; i < 2 * pairs; i++) if (head[i] === 0) zeros[i & 1]++;
  return pairs >= 2 && Math.min(...zeros) === 0 && Math.max(...zeros) >= 0.75 * pairs;
}

/** Decodes the next bytes, or with none, what is held back at the end. */
type Decoder = (bytes?: Buffer) => string;

function utf16Decoder(encoding: string, name: string): Decoder {
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  return (bytes) => {
    try {
      return decoder.decode(bytes, { stream: bytes !== undefined });
    } catch (error) {
      const problem = `not valid ${encoding.toUpperCase()}, or cut short; if it is not text, use format bytes`;
      throw inputError(name, problem, error);
    }
  };
}

function iconvDecoder(encoding: string, onUndecodable: () => void): Decoder {
  const decoder = loadIconv().getDecoder(encoding as import('iconv-lite').Encoding, { stripBOM: false });
  return (bytes) => {
    const text = bytes === undefined ? (decoder.end() ?? '') : decoder.write(bytes);
    if (text.includes('\ufffd')) onUndecodable();
    return text;
  };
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

/** The text as UTF-8 with no byte-order mark. A mark outranks the encoding that was asked for. */
export async function* decode(pieces: Pieces, name: string, decoding: Decoding): AsyncGenerator<Buffer> {
  const { warnings } = decoding;
  const reader = new ByteReader(pieces);
  try {
    const head = await reader.peek(SAMPLE_BYTES, 0x0a);
    const start = head.toString('hex', 0, 4);
    const mark = BYTE_ORDER_MARKS.find(({ hex }) => start.startsWith(hex));
    if (mark !== undefined) await reader.take(mark.hex.length / 2);
    const encoding = mark?.encoding ?? decoding.encoding;
    if (encoding === 'utf-16le' || encoding === 'utf-16be') {
      yield* transcode(reader, utf16Decoder(encoding, name));
    } else if (encoding !== 'utf-8') {
      const decoder = iconvDecoder(encoding, () => warnings.note('undecodable', name));
      yield* transcode(reader, decoder);
    } else if (looksLikeUtf16(head)) {
      warnings.note('unmarkedUtf16', name);
      yield* reader;
    } else {
      yield* watchUtf8(reader, () => warnings.note('notUtf8', name));
    }
  } finally {
    await reader.close();
  }
}

/** A source's text, decompressed and decoded: the one way in for every format but `bytes`. */
export function textPieces(source: Source, decoding: Decoding): AsyncGenerator<Buffer> {
  return decode(decompress(rawPieces(source), source.name), source.name, decoding);
}
