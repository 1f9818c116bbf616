import type { FileHandle } from 'node:fs/promises';
import { native, type Storage } from '../addon/binding';
import { Pacer } from '../support/pacer';
import { COPY_BYTES, mapOrLoad } from './index-file';

/** Where an index goes as it is written, from left to right. Calls must not overlap. */
export interface Sink {
  append(bytes: Uint8Array): Promise<void>;
  /** Writes the header over the place left for it, and gives all the bytes. */
  finish(header: Uint8Array): Promise<Storage>;
  /** Frees what the sink holds. A finished storage lives on. */
  close(): Promise<void>;
}

/**
 * Small parcels are gathered, and written while the next are packed. Linux can cache an aligned write of this
 * size as one huge page, which makes queries on the new file faster.
 */
const BATCH_BYTES = 2 ** 21;
/** Syncing as it goes keeps the last fsync short. Nothing overlaps that one, and it cannot be interrupted. */
const SYNC_BYTES = 2 ** 22;
const MOST_UNSYNCED_BYTES = 2 ** 26;

/** A failure is reported where the promise is next awaited. */
function inBackground(work: Promise<void>): Promise<void> {
  work.catch(() => {});
  return work;
}

export class FileSink implements Sink {
  protected readonly file: FileHandle;
  readonly #durable: boolean;
  #filling = Buffer.allocUnsafe(BATCH_BYTES);
  #draining = Buffer.allocUnsafe(BATCH_BYTES);
  #filled = 0;
  /** Bytes before the batch that is being filled. */
  #size = 0;
  #writing: Promise<void> = Promise.resolve();
  #unsynced = 0;
  #syncing: Promise<void> | undefined;

  constructor(file: FileHandle, durable: boolean) {
    this.file = file;
    this.#durable = durable;
  }

  async append(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length; ) {
      const part = bytes.subarray(done, done + BATCH_BYTES - this.#filled);
      this.#filling.set(part, this.#filled);
      this.#filled += part.length;
      done += part.length;
      if (this.#filled === BATCH_BYTES) await this.#startWriting();
    }
  }

  async finish(header: Uint8Array): Promise<Storage> {
    await this.#flush();
    await this.#writeAt(0, header);
    return mapOrLoad('the new index', this.file, this.#size);
  }

  protected async sync(): Promise<void> {
    await this.#flush();
    await this.#syncing;
    await this.file.sync();
  }

  async close(): Promise<void> {
    await this.#writing.catch(() => {});
    await this.file.close();
  }

  async #flush(): Promise<void> {
    if (this.#filled > 0) await this.#startWriting();
    await this.#writing;
  }

  async #startWriting(): Promise<void> {
    await this.#writing;
    if (this.#durable) await this.#keepSyncing();
    const batch = this.#filling.subarray(0, this.#filled);
    this.#writing = inBackground(this.#writeAt(this.#size, batch));
    [this.#filling, this.#draining] = [this.#draining, this.#filling];
    this.#size += batch.length;
    this.#unsynced += batch.length;
    this.#filled = 0;
  }

  async #keepSyncing(): Promise<void> {
    if (this.#unsynced >= MOST_UNSYNCED_BYTES) await this.#syncing;
    if (this.#unsynced < SYNC_BYTES || this.#syncing) return;
    this.#unsynced = 0;
    this.#syncing = inBackground(
      this.file.datasync().then(() => {
        this.#syncing = undefined;
      }),
    );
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
