import { type BitSizes, native } from '../addon/binding';
import { encodeDirectory, encodeHeader, type HeaderFields, type ParcelEntry } from './header';
import { IndexFile } from './index-file';
import { HEADER_BYTES, PARCEL_ALIGNMENT, Section } from './layout';
import type { Sink } from './sinks';

export type Description = Pick<
  HeaderFields,
  'variant' | 'superblockShift' | 'blockShift' | 'sampleRate' | 'documents' | 'terminatorRow'
>;

/** Streams parcels to a sink in any order of sections, and ends with the directory and the header. */
export class IndexWriter {
  readonly #sink: Sink;
  readonly #sections = new Map<Section, ParcelEntry[]>();
  readonly #bitSizes: BitSizes = { treeBits: 0, rankCounters: 0 };
  // Parcels are padded here, which spares the garbage collector a copy of each.
  #padded = Buffer.alloc(0);
  #size = 0;

  constructor(sink: Sink) {
    this.#sink = sink;
  }

  get size(): number {
    return this.#size;
  }

  /** Calls must not overlap. */
  async add(section: Section, bytes: Uint8Array): Promise<void> {
    if (this.#size === 0) await this.#append(Buffer.alloc(HEADER_BYTES));
    const length = Math.ceil(bytes.length / PARCEL_ALIGNMENT) * PARCEL_ALIGNMENT;
    if (this.#padded.length < length) this.#padded = Buffer.allocUnsafe(2 * length);
    const parcel = this.#padded.subarray(0, length).fill(0, bytes.length);
    parcel.set(bytes);
    const entries = this.#sections.get(section) ?? [];
    this.#sections.set(section, entries);
    entries.push({ offset: this.#size, length, checksum: native.checksum(parcel) });
    await this.#append(parcel);
  }

  addBitSizes({ treeBits, rankCounters }: BitSizes): void {
    this.#bitSizes.treeBits += treeBits;
    this.#bitSizes.rankCounters += rankCounters;
  }

  async finish(name: string, description: Description, symbolCounts: Float64Array): Promise<IndexFile> {
    const directoryOffset = this.#size;
    const directory = encodeDirectory(symbolCounts, this.#sections);
    await this.#append(directory);
    const header = encodeHeader(
      {
        ...description,
        ...this.#bitSizes,
        fileBytes: this.#size,
        directoryOffset,
        directoryChecksum: native.checksum(directory),
        sampleBytes: this.#bytesIn(Section.samples, Section.anchors, Section.lines),
        documentBytes: this.#bytesIn(Section.starts, Section.labels, Section.labelIndex, Section.names),
      },
      this.#sections.size,
    );
    return new IndexFile(name, await this.#sink.finish(header), this.#size);
  }

  #append(bytes: Uint8Array): Promise<void> {
    this.#size += bytes.length;
    return this.#sink.append(bytes);
  }

  #bytesIn(...sections: Section[]): number {
    return sections
      .flatMap((section) => this.#sections.get(section) ?? [])
      .reduce((sum, entry) => sum + entry.length, 0);
  }
}
