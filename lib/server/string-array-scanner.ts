import type { PackedPatterns } from '../types';

const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const CLOSE_BRACKET = 0x5d;
const LETTER_U = 0x75;

/** What the byte after a backslash stands for; 0 if it is not a one-letter escape. */
const ESCAPES = new Uint8Array(256);
for (const letter of '"\\/bfnrt') ESCAPES[letter.charCodeAt(0)] = JSON.parse(`"\\${letter}"`).charCodeAt(0);

const HEX_DIGITS = new Int8Array(256).fill(-1);
for (const digit of '0123456789abcdefABCDEF') HEX_DIGITS[digit.charCodeAt(0)] = Number.parseInt(digit, 16);

/**
 * Reads a JSON array of strings straight into packed patterns. Unlike `JSON.parse` it makes no string for
 * each pattern, and it can pause, so that a long body does not hold up other requests.
 */
export class StringArrayScanner {
  /** The next byte to read. Once the scan is done, the byte after the array. */
  position: number;
  count = 0;
  private written = 0;
  private readonly bytes: Buffer;
  private offsets: Uint32Array;

  /** `source` is valid UTF-8, and `start` is just past the opening bracket. */
  constructor(
    private readonly source: Buffer,
    start: number,
  ) {
    this.position = start;
    // No JSON string is shorter than its UTF-8 bytes.
    this.bytes = Buffer.allocUnsafe(source.length);
    this.offsets = new Uint32Array(16 + (source.length >>> 4));
  }

  get patterns(): PackedPatterns {
    return { bytes: this.bytes.subarray(0, this.written), offsets: this.offsets.subarray(0, this.count + 1) };
  }

  /** Reads whole strings until about `budget` bytes have gone by. */
  scan(budget: number): 'paused' | 'done' | 'invalid' {
    const stop = this.position + budget;
    do {
      const first = this.nextToken();
      if (first === CLOSE_BRACKET && this.count === 0) return 'done';
      if (first !== QUOTE || !this.copyString()) return 'invalid';
      if (++this.count === this.offsets.length) this.growOffsets();
      this.offsets[this.count] = this.written;
      const separator = this.nextToken();
      if (separator !== COMMA) return separator === CLOSE_BRACKET ? 'done' : 'invalid';
    } while (this.position < stop);
    return 'paused';
  }

  /** The next byte that is not white space, or -1. */
  private nextToken(): number {
    const { source } = this;
    while (this.position < source.length) {
      const byte = source[this.position++];
      if (byte > 0x20 || (byte !== 0x20 && byte !== 0x0a && byte !== 0x0d && byte !== 0x09)) return byte;
    }
    return -1;
  }

  private copyString(): boolean {
    const { source, bytes } = this;
    const { length } = source;
    let { position, written } = this;
    while (position < length) {
      const byte = source[position++];
      if (byte === QUOTE) {
        this.position = position;
        this.written = written;
        return true;
      }
      if (byte !== BACKSLASH) {
        if (byte < 0x20) return false;
        bytes[written++] = byte;
      } else if (ESCAPES[source[position]] > 0) {
        bytes[written++] = ESCAPES[source[position++]];
      } else {
        const codePoint = escapedCodePoint(source, position - 1);
        if (codePoint < 0) return false;
        position += codePoint > 0xffff ? 11 : 5;
        written = writeUtf8(bytes, written, codePoint);
      }
    }
    return false;
  }

  private growOffsets(): void {
    const larger = new Uint32Array(2 * this.offsets.length);
    larger.set(this.offsets);
    this.offsets = larger;
  }
}

/** The value of the `\uXXXX` at `at`; negative if there is none. */
function escapedUnit(source: Buffer, at: number): number {
  if (at + 6 > source.length || source[at] !== BACKSLASH || source[at + 1] !== LETTER_U) return -1;
  let unit = 0;
  for (let i = at + 2; i < at + 6; i++) unit = (unit << 4) | HEX_DIGITS[source[i]];
  return unit;
}

/** Joins a surrogate pair. Half of one becomes U+FFFD, as it does in `Buffer.from`. */
function escapedCodePoint(source: Buffer, at: number): number {
  const unit = escapedUnit(source, at);
  if (unit < 0xd800 || unit > 0xdfff) return unit;
  const low = unit < 0xdc00 ? escapedUnit(source, at + 6) : -1;
  return low >= 0xdc00 && low <= 0xdfff ? 0x10000 + ((unit - 0xd800) << 10) + (low - 0xdc00) : 0xfffd;
}

/** Returns where the character ends. */
function writeUtf8(bytes: Buffer, at: number, codePoint: number): number {
  if (codePoint < 0x80) {
    bytes[at] = codePoint;
    return at + 1;
  }
  const trailing = codePoint < 0x800 ? 1 : codePoint < 0x10000 ? 2 : 3;
  bytes[at] = (0xff80 >> trailing) | (codePoint >> (6 * trailing));
  for (let i = 1; i <= trailing; i++) bytes[at + i] = 0x80 | ((codePoint >> (6 * (trailing - i))) & 0x3f);
  return at + trailing + 1;
}
