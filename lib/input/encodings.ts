import { describe, wrongType } from '../support/validate';
import { inputError } from './problems';

/** Decodes the next bytes, or with none, what is held back at the end. */
export type Decoder = (bytes?: Buffer) => string;

// The UTF-32LE mark starts with the UTF-16LE one, so it comes first.
const BYTE_ORDER_MARKS = [
  { hex: 'efbbbf', encoding: 'utf-8' },
  { hex: 'fffe0000', encoding: 'utf-32le' },
  { hex: '0000feff', encoding: 'utf-32be' },
  { hex: 'fffe', encoding: 'utf-16le' },
  { hex: 'feff', encoding: 'utf-16be' },
];

type Encoding = import('iconv-lite').Encoding;

const loadIconv = () => require('iconv-lite') as typeof import('iconv-lite');

export function checkEncoding(value: unknown): string {
  if (value === undefined) return 'utf-8';
  if (typeof value !== 'string') throw wrongType('encoding', 'the name of an encoding', value);
  const unicode = /^utf[-_]?(8|16le|16be)$/.exec(value.toLowerCase());
  if (unicode !== null) return `utf-${unicode[1]}`;
  // iconv-lite also offers Buffer's conversions, which are not character encodings.
  if (loadIconv().encodingExists(value) && !/^(base.?64|hex)$/i.test(value)) return value;
  throw new RangeError(
    `encoding must name an encoding such as windows-1252, utf-16le or shift_jis, but got ${describe(value)}`,
  );
}

export function byteOrderMark(head: Buffer): { encoding: string; length: number } | undefined {
  const start = head.toString('hex', 0, 4);
  const mark = BYTE_ORDER_MARKS.find(({ hex }) => start.startsWith(hex));
  return mark && { encoding: mark.encoding, length: mark.hex.length / 2 };
}

/** Whether plain text in this encoding has zero bytes. */
export const isWide = (encoding: string) => /^(utf|ucs)[-_]?(16|32|2|4)/i.test(encoding);

export function decodeLoosely(bytes: Buffer, encoding: string): string {
  return loadIconv().decode(bytes, encoding as Encoding);
}

export function utf16Decoder(encoding: string, name: string): Decoder {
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

export function iconvDecoder(encoding: string, onUndecodable: () => void): Decoder {
  const create = () => loadIconv().getDecoder(encoding as Encoding, { stripBOM: false });
  let decoder = create();

  function write(bytes: Buffer): string {
    // A multibyte decoder makes room only for the new bytes, so a character that it has begun can push the
    // last one out. A fresh decoder gets that character whole.
    const begun = (decoder as { prevBytes?: number[] }).prevBytes;
    if (begun === undefined || begun.length === 0) return decoder.write(bytes);
    decoder = create();
    return decoder.write(Buffer.concat([Buffer.from(begun), bytes]));
  }

  function end(): string {
    // The CESU-8 decoder starts its result from the number 0.
    const rest = decoder.end() || '';
    return rest === '0\ufffd' && /^cesu/i.test(encoding) ? '\ufffd' : rest;
  }

  return (bytes) => {
    const text = bytes === undefined ? end() : write(bytes);
    if (text.includes('\ufffd')) onUndecodable();
    return text;
  };
}
