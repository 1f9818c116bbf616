import type { FileHandle } from 'node:fs/promises';
import { native, type Storage } from '../addon/binding';
import { Pacer } from '../support/pacer';
import { COPY_BYTES } from './index-file';

/** Where an index goes as it is written, from left to right. Calls must not overlap. */
export interface Sink {
  append(bytes: Uint8Array): Promise<void>;
  /** Writes the header over the place left for it, and gives all the bytes. */
  finish(header: Uint8Array): Promise<Storage>;
  /** Frees what the sink holds. A finished storage lives on. */
  close(): Promise<void>;
}

/** Syncing as it goes keeps the last fsync, which cannot be interrupted, short. */
const SYNC_BYTES = 2 ** 26;

export class FileSink implements Sink {
  protected readonly file: FileHandle;
  readonly #durable: boolean;
  #size = 0;
  #unsynced = 0;
  #syncing: Promise<void> = Promise.resolve();

  constructor(file: FileHandle, durable: boolean) {
    this.file = file;
    this.#durable = durable;
  }

  async append(bytes: Uint8Array): Promise<void> {
    await this.#writeAt(this.#size, bytes);
    this.#size += bytes.length;
    this.#unsynced += bytes.length;
    if (!this.#durable || this.#unsynced < SYNC_BYTES) return;
    await this.#syncing;
    this.#unsynced = 0;
    this.#syncing = this.file.datasync();
    // A failure is reported where the promise is next awaited.
    this.#syncing.catch(() => {});
  }

  async finish(header: Uint8Array): Promise<Storage> {
    await this.#writeAt(0, header);
    return native.mapFile(this.file.fd, this.#size);
  }

  protected async sync(): Promise<void> {
    await this.#syncing;
    await this.file.sync();
  }

  close(): Promise<void> {
    return this.file.close();
  }

  async #writeAt(position: number, bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length; ) {
      const length = Math.min(COPY_BYTES, bytes.length - done);
      done += (await this.file.write(bytes, done, length, position + done)).bytesWritten;
    }
  }
}

const FIRST_PIECE_BYTES = 2 ** 16;

/** Holds native pieces, not Buffers, so that memory goes back when it is freed and not when it is collected. */
export class MemorySink implements Sink {
  readonly #pieces: { storage: Storage; used: number }[] = [];
  #room = 0;
  #size = 0;

  async append(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length; ) {
      if (this.#room === 0) {
        this.#room = Math.min(COPY_BYTES, Math.max(FIRST_PIECE_BYTES, this.#size));
        this.#pieces.push({ storage: native.allocate(this.#room), used: 0 });
      }
      const piece = this.#pieces[this.#pieces.length - 1];
      const part = bytes.subarray(done, done + this.#room);
      native.copyIn(piece.storage, piece.used, part);
      piece.used += part.length;
      this.#room -= part.length;
      this.#size += part.length;
      done += part.length;
    }
  }

  async finish(header: Uint8Array): Promise<Storage> {
    const whole = native.allocate(this.#size);
    const buffer = Buffer.allocUnsafe(Math.min(this.#size, COPY_BYTES));
    const pacer = new Pacer();
    let offset = 0;
    for (const { storage, used } of this.#pieces) {
      native.copyOut(storage, 0, buffer.subarray(0, used));
      native.release(storage);
      native.copyIn(whole, offset, buffer.subarray(0, used));
      offset += used;
      await pacer.breathe();
    }
    native.copyIn(whole, 0, header);
    return whole;
  }

  async close(): Promise<void> {
    for (const { storage } of this.#pieces.splice(0)) native.release(storage);
  }
}
