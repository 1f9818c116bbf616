import { Pacer } from '../support/pacer';
import type { ByteReader } from './byte-reader';
import { cutData, damagedData } from './problems';

/** What the readers of gzip and zstd share: taking the fields of a frame, and naming a fault. */
export abstract class ArchiveReader {
  protected readonly reader: ByteReader;
  protected readonly name: string;
  protected abstract readonly kind: string;
  readonly #pacer = new Pacer();

  constructor(reader: ByteReader, name: string) {
    this.reader = reader;
    this.name = name;
  }

  protected readonly damaged = (cause: unknown) => damagedData(this.name, this.kind, cause);

  /** Exactly `length` bytes. */
  protected async take(length: number): Promise<Buffer> {
    if (this.#pacer.isDue) await this.#pacer.breathe();
    const bytes = await this.reader.take(length);
    if (bytes.length < length) throw cutData(this.name, this.kind);
    return bytes;
  }
}
