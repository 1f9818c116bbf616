import { randomBytes } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ByteReader } from '../byte-reader';
import type { Source } from '../source';

const MAGIC_BYTES = 4;

/** A Parquet file has its table of contents at the end, so it cannot be read as a stream. */
export class RandomAccess {
  readonly byteLength: number;
  readonly #file: FileHandle;
  readonly #onRead: (bytes: number) => void;

  private constructor(file: FileHandle, byteLength: number, onRead: (bytes: number) => void) {
    this.#file = file;
    this.byteLength = byteLength;
    this.#onRead = onRead;
  }

  /** The file itself if it holds `content` as it is, and otherwise a nameless temporary copy of that. */
  static async of(source: Source, content: ByteReader): Promise<RandomAccess> {
    const { path, size } = source;
    if (path !== undefined && size !== undefined) {
      const direct = new RandomAccess(await open(path), size, (bytes) => {
        source.consumed = Math.min(size, (source.consumed ?? 0) + bytes);
      });
      const magic = (await content.peek(MAGIC_BYTES)).subarray(0, MAGIC_BYTES);
      const start = await direct.slice(0, Math.min(size, MAGIC_BYTES)).catch(() => new ArrayBuffer(0));
      if (magic.equals(Buffer.from(start))) return direct;
      await direct.close();
    }
    const copyPath = join(tmpdir(), `blockfm-${randomBytes(8).toString('hex')}.parquet`);
    const copy = await open(copyPath, 'wx+', 0o600);
    try {
      await rm(copyPath);
      for await (const piece of content) await copy.writeFile(piece);
      return new RandomAccess(copy, (await copy.stat()).size, () => {});
    } catch (error) {
      await copy.close();
      throw error;
    }
  }

  async slice(start: number, end = this.byteLength): Promise<ArrayBuffer> {
    if (!(start >= 0 && start <= end && end <= this.byteLength))
      throw new Error('a part lies outside the file');
    const bytes = new Uint8Array(end - start);
    for (let done = 0; done < bytes.length; ) {
      const { bytesRead } = await this.#file.read(
        bytes,
        done,
        Math.min(bytes.length - done, 2 ** 30),
        start + done,
      );
      if (bytesRead === 0) throw new Error('the file has shrunk');
      done += bytesRead;
    }
    this.#onRead(bytes.length);
    return bytes.buffer;
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}
