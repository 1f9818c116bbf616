// Frames (RFC 8878) are taken apart here and decoded one at a time. Some releases of Node accept a cut
// frame or stop after the first, and fzstd checks neither the checksum nor the length.
import zlib from 'node:zlib';
import { ArchiveReader } from './archive-reader';
import type { ByteReader } from './byte-reader';
import { inputError } from './problems';
import { XxHash64 } from './xxhash64';
import { ENGINE_OPTIONS, runEngine, type ZlibEngine } from './zlib-engine';
import { decodeFrameInWasm } from './zstd-wasm';

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a50;
const MAX_BLOCK_BYTES = 2 ** 17;
/** The zstd command's own default bound. */
const MAX_WINDOW_BYTES = 2 ** 27;
/** fzstd is documented for distances up to this, and gives wrong bytes for some longer ones. */
const FZSTD_WINDOW_BYTES = 2 ** 25;
const REPEATED_BYTE_BLOCK = 1;

const { createZstdDecompress } = zlib as { createZstdDecompress?: (options: object) => ZlibEngine };

interface FrameHeader {
  bytes: Buffer;
  contentBytes: number | undefined;
  windowBytes: number;
  hasChecksum: boolean;
}

const littleEndian = (bytes: Buffer) => bytes.reduceRight((value, byte) => value * 256 + byte, 0);

class ZstdReader extends ArchiveReader {
  protected readonly kind = 'zstd';

  async *content(): AsyncGenerator<Buffer> {
    while ((await this.reader.peek(1)).length > 0) {
      const magic = await this.take(4);
      if (magic.readUInt32LE() === FRAME_MAGIC) {
        yield* this.#decode(await this.#readHeader(magic));
      } else if ((magic.readUInt32LE() & ~0xf) === SKIPPABLE_MAGIC) {
        let left = (await this.take(4)).readUInt32LE();
        while (left > 0) left -= (await this.take(Math.min(left, MAX_BLOCK_BYTES))).length;
      } else {
        throw this.damaged('other data follows its end');
      }
    }
  }

  #decode(header: FrameHeader): AsyncIterable<Buffer> {
    if (createZstdDecompress !== undefined) {
      return runEngine(createZstdDecompress(ENGINE_OPTIONS), this.#frame(header), this.damaged);
    }
    if (header.windowBytes > FZSTD_WINDOW_BYTES) return decodeFrameInWasm(this.#frame(header), this.damaged);
    return this.#decodeInJavaScript(header);
  }

  async #readHeader(magic: Buffer): Promise<FrameHeader> {
    const descriptor = await this.take(1);
    const flags = descriptor[0];
    const singleSegment = (flags & 0x20) !== 0;
    const window = await this.take(singleSegment ? 0 : 1);
    const dictionary = await this.take([0, 1, 2, 4][flags & 3]);
    const size = await this.take([singleSegment ? 1 : 0, 2, 4, 8][flags >> 6]);
    const contentBytes = littleEndian(size) + (size.length === 2 ? 256 : 0);
    const windowBytes = singleSegment ? contentBytes : 2 ** (7 + (window[0] >> 3)) * (8 + (window[0] & 7));
    if (littleEndian(dictionary) !== 0) {
      throw inputError(
        this.name,
        'the zstd data needs a dictionary; unpack it first (zstd -dc -D DICTIONARY)',
      );
    }
    if (windowBytes > MAX_WINDOW_BYTES) {
      throw inputError(this.name, 'the zstd window is over 128 MiB; unpack it first (zstd -dc --long=31)');
    }
    return {
      bytes: Buffer.concat([magic, descriptor, window, dictionary, size]),
      contentBytes: size.length > 0 ? contentBytes : undefined,
      windowBytes,
      hasChecksum: (flags & 4) !== 0,
    };
  }

  /** One piece for each block. The first starts with the frame's header; the last ends with its checksum. */
  async *#frame(header: FrameHeader): AsyncGenerator<Buffer> {
    for (let parts = [header.bytes], isLast = false; !isLast; parts = []) {
      const blockHeader = await this.take(3);
      const fields = littleEndian(blockHeader);
      if (fields >> 3 > MAX_BLOCK_BYTES) throw this.damaged('a block is too large');
      isLast = (fields & 1) === 1;
      const storedBytes = ((fields >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : fields >> 3;
      const body = await this.take(storedBytes + (isLast && header.hasChecksum ? 4 : 0));
      yield Buffer.concat([...parts, blockHeader, body]);
    }
  }

  async *#decodeInJavaScript(header: FrameHeader): AsyncGenerator<Buffer> {
    const { Decompress } = require('fzstd') as typeof import('fzstd');
    const hash = new XxHash64();
    const blocks: Buffer[] = [];
    let length = 0;
    const decoder = new Decompress((block) => {
      if (header.hasChecksum) hash.update(block);
      length += block.length;
      blocks.push(Buffer.from(block.buffer, block.byteOffset, block.length));
    });
    const push = (piece: Buffer, isLast: boolean) => {
      try {
        decoder.push(piece, isLast);
      } catch (error) {
        throw this.damaged(error);
      }
      return blocks.splice(0);
    };

    let lastPiece = header.bytes;
    for await (lastPiece of this.#frame(header)) yield* push(lastPiece, false);
    yield* push(Buffer.alloc(0), true);
    if (length !== (header.contentBytes ?? length)) throw this.damaged('its length is wrong');
    if (header.hasChecksum && BigInt(littleEndian(lastPiece.subarray(-4))) !== hash.digest() % 2n ** 32n) {
      throw this.damaged('its checksum is wrong');
    }
  }
}

export function unzstd(reader: ByteReader, name: string): AsyncGenerator<Buffer> {
  return new ZstdReader(reader, name).content();
}
