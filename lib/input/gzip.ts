// Members (RFC 1952) are taken apart here. Node's gunzip fails on data after the last one, and drops the
// text that it had decoded in the same step.
import { crc32, createInflateRaw, inflateRawSync, type Zlib } from 'node:zlib';
import { ArchiveReader } from './archive-reader';
import type { ByteReader } from './byte-reader';
import { cutData } from './problems';
import type { Warnings } from './warnings';
import { ENGINE_OPTIONS, runEngine } from './zlib-engine';

const MAGIC = Buffer.of(0x1f, 0x8b);
const DEFLATE = 8;
const FLAGS = { headerCrc: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 };
/** The extra field of a bgzip block starts with this, and goes on with the block's size. */
const BGZIP_FIELD = Buffer.from('BC\x02\0', 'latin1');
/** Inflating this much takes about a millisecond. */
const SMALL_MEMBER_BYTES = 2 ** 18;

class GzipReader extends ArchiveReader {
  protected readonly kind = 'gzip';

  async *content(warnings: Warnings): AsyncGenerator<Buffer> {
    let lacksEndBlock = false;
    while (await this.#startsMember()) {
      const isBgzip = await this.#readHeader();
      let checksum = 0;
      let length = 0;
      for await (const piece of (await this.#inflateAtOnce()) ?? this.#inflate()) {
        checksum = crc32(piece, checksum);
        length += piece.length;
        yield piece;
      }
      const trailer = await this.take(8);
      if (trailer.readUInt32LE(0) !== checksum) throw this.damaged('its checksum is wrong');
      if (trailer.readUInt32LE(4) !== length % 2 ** 32) throw this.damaged('its length is wrong');
      lacksEndBlock = isBgzip && length > 0;
    }
    if (lacksEndBlock) warnings.note('noBgzipEnd', this.name);
    for await (const rest of this.reader) {
      // Zeros are padding, from tapes and block devices.
      if (rest.some((byte) => byte !== 0)) return warnings.note('afterGzip', this.name);
    }
  }

  async #startsMember(): Promise<boolean> {
    const start = (await this.reader.peek(MAGIC.length)).subarray(0, MAGIC.length);
    return start.length > 0 && start.equals(MAGIC.subarray(0, start.length));
  }

  /** Tells whether the member is a bgzip block. */
  async #readHeader(): Promise<boolean> {
    const [, , method, flags] = await this.take(10);
    if (method !== DEFLATE || flags & FLAGS.reserved) throw this.damaged('a header is wrong');
    const extra = flags & FLAGS.extra ? await this.take((await this.take(2)).readUInt16LE()) : undefined;
    if (flags & FLAGS.name) await this.#skipString();
    if (flags & FLAGS.comment) await this.#skipString();
    if (flags & FLAGS.headerCrc) await this.take(2);
    return extra?.indexOf(BGZIP_FIELD) === 0;
  }

  async #skipString(): Promise<void> {
    for await (const piece of this.reader) {
      const end = piece.indexOf(0);
      if (end >= 0) return this.reader.unread(piece.subarray(end + 1));
    }
  }

  /** A small member that has come whole. A stream for each would be slow on a file of millions of them. */
  async #inflateAtOnce(): Promise<Buffer[] | undefined> {
    const ahead = await this.reader.peek(1);
    try {
      const result: unknown = inflateRawSync(ahead, { info: true, maxOutputLength: SMALL_MEMBER_BYTES });
      const { buffer, engine } = result as { buffer: Buffer; engine: Zlib };
      this.reader.unread(ahead.subarray(engine.bytesWritten));
      return [buffer];
    } catch {
      // The stream gets further, or reports the fault.
      return undefined;
    }
  }

  async *#inflate(): AsyncGenerator<Buffer> {
    const rest = yield* runEngine(createInflateRaw(ENGINE_OPTIONS), this.reader, (error) =>
      (error as NodeJS.ErrnoException).code === 'Z_BUF_ERROR'
        ? cutData(this.name, 'gzip')
        : this.damaged(error),
    );
    this.reader.unread(rest);
  }
}

export function gunzip(reader: ByteReader, name: string, warnings: Warnings): AsyncGenerator<Buffer> {
  return new GzipReader(reader, name).content(warnings);
}
