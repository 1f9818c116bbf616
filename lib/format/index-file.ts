import { constants, type FileHandle, open } from 'node:fs/promises';
import { allocating, type Handle, KERNEL, native, type RowIndex, type Storage } from '../addon/binding';
import { discard } from '../addon/jobs';
import { FmIndexError } from '../errors';
import { checkHeader, type Header, readFront } from './header';
import { damaged, HEADER_BYTES, Section } from './layout';

/** Bytes moved in one step: few enough for a short turn of the event loop. */
export const COPY_BYTES = 2 ** 22;

function slice(storage: Storage, start: number, end: number): Buffer {
  const bytes = allocating(() => Buffer.allocUnsafe(end - start));
  native.copyOut(storage, start, bytes);
  return bytes;
}

async function preload(name: string, file: FileHandle, size: number): Promise<Storage> {
  const storage = native.allocate(size);
  try {
    const buffer = allocating(() => Buffer.allocUnsafe(Math.min(size, COPY_BYTES)));
    for (let done = 0; done < size; ) {
      const { bytesRead } = await file.read(buffer, 0, Math.min(buffer.length, size - done), done);
      if (bytesRead === 0) throw damaged(name, 'it was cut off while it was read');
      native.copyIn(storage, done, buffer.subarray(0, bytesRead));
      done += bytesRead;
    }
    return storage;
  } catch (error) {
    native.release(storage);
    throw error;
  }
}

/** On a file system that maps nothing, the file is read into memory. */
export async function mapOrLoad(name: string, file: FileHandle, size: number): Promise<Storage> {
  try {
    return native.mapFile(file.fd, size);
  } catch (error) {
    if ((error as FmIndexError).code !== 'ERR_UNSUPPORTED') throw error;
    return preload(name, file, size);
  }
}

/** One index file, mapped or in memory. Only its header and directory have been checked. */
export class IndexFile {
  readonly name: string;
  readonly header: Header;
  /** Of the BWT, so the terminator counts as a boundary. */
  readonly symbolCounts: Float64Array;
  readonly rows: number;
  readonly index: RowIndex;
  readonly #storage: Storage;
  #sweep: Handle | undefined;

  /** Takes over the storage, even if it fails. */
  constructor(name: string, storage: Storage, size: number) {
    try {
      ({ header: this.header, symbolCounts: this.symbolCounts } = readFront(name, size, (start, end) =>
        slice(storage, start, end),
      ));
      this.index = native.openIndex(storage, name, this.header, KERNEL);
    } catch (error) {
      native.release(storage);
      throw error;
    }
    this.name = name;
    this.rows = this.symbolCounts.reduce((sum, count) => sum + count);
    this.#storage = storage;
  }

  static fromBytes(bytes: Uint8Array): IndexFile {
    const storage = native.allocate(bytes.length);
    native.copyIn(storage, 0, bytes);
    return new IndexFile('the data', storage, bytes.length);
  }

  static async open(path: string, preloaded: boolean): Promise<IndexFile> {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    const file = await open(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
    try {
      const stats = await file.stat();
      if (!stats.isFile()) {
        const kind = stats.isDirectory() ? 'a folder' : 'not a regular file';
        throw new FmIndexError('ERR_NOT_AN_INDEX', `${path} is not a blockfm index: it is ${kind}`);
      }
      // A foreign file is refused before it is loaded.
      const { buffer, bytesRead } = await file.read(Buffer.alloc(HEADER_BYTES), 0, HEADER_BYTES, 0);
      checkHeader(path, buffer.subarray(0, bytesRead), stats.size);
      const storage = await (preloaded ? preload : mapOrLoad)(path, file, stats.size);
      return new IndexFile(path, storage, stats.size);
    } finally {
      await file.close();
    }
  }

  get textBytes(): number {
    return this.rows - this.symbolCounts[0];
  }

  /** The size of a count-only copy. */
  get treeBytes(): number {
    return this.header.fileBytes - this.header.sampleBytes - this.header.documentBytes;
  }

  /** The section that holds the BWT. */
  get tree(): Section {
    return this.parcelCount(Section.quadTree) > 0 ? Section.quadTree : Section.tree;
  }

  /** Says that from now on the file is read from end to end, and not searched where it lies. */
  expectSweeps(): this {
    this.#sweep ??= native.sweep(this.#storage);
    return this;
  }

  parcelCount(section: Section): number {
    return this.header.sections.find(({ type }) => type === section)?.parcels ?? 0;
  }

  /** A checked copy. */
  parcel(section: Section, parcel: number): Buffer {
    return native.readParcel(this.index, section, parcel);
  }

  /** Copies of a section's parcels. The mapping does not stay in memory behind them. */
  *parcels(section: Section, count = this.parcelCount(section)): Generator<Buffer> {
    let resident = 0;
    for (let parcel = 0; parcel < count; parcel++) {
      const bytes = this.parcel(section, parcel);
      resident += bytes.length;
      if (resident > COPY_BYTES || parcel === count - 1) {
        this.dropResidentPages();
        resident = 0;
      }
      yield bytes;
    }
  }

  /** A mapped file leaves the process's memory until it is next read. */
  dropResidentPages(): void {
    native.dropResidentPages(this.#storage);
  }

  bytes(start: number, end: number): Buffer {
    return slice(this.#storage, start, end);
  }

  /** The mapped file may have changed since it was opened. */
  verifyFront(): void {
    readFront(this.name, this.header.fileBytes, (start, end) => this.bytes(start, end));
  }

  /** Closes it off the event loop. */
  discard(): Promise<void> {
    this.#releaseStorage();
    return discard(this.index);
  }

  close(): void {
    native.release(this.index);
    this.#releaseStorage();
  }

  #releaseStorage(): void {
    if (this.#sweep) native.release(this.#sweep);
    native.release(this.#storage);
  }
}
