// Where each document starts in the indexed text. The addon reads this section.
import type { IndexFile } from './index-file';
import type { IndexWriter } from './index-writer';
import { damaged, readUint64, Section, writeUint64 } from './layout';

const PER_PARCEL = 4096;
const WIDTH_OFFSET = 8;
const DISTANCES_OFFSET = 9;
const LARGEST_WIDTH = 5;
/** Each distance is read as a whole word. */
const SPARE_BYTES = 8;

export class StartsWriter {
  readonly #writer: IndexWriter;
  readonly #starts = new Float64Array(PER_PARCEL);
  #count = 0;

  constructor(writer: IndexWriter) {
    this.#writer = writer;
  }

  /** Then `flush` must come before the next `add`. */
  get isFull(): boolean {
    return this.#count === PER_PARCEL;
  }

  add(start: number): void {
    this.#starts[this.#count++] = start;
  }

  /** Copies an index's full parcels, and goes on filling its last one. */
  async continueFrom(old: IndexFile): Promise<void> {
    const full = Math.floor(old.header.documents / PER_PARCEL);
    for (const parcel of old.parcels(Section.starts, full)) await this.#writer.add(Section.starts, parcel);
    const rest = old.header.documents % PER_PARCEL;
    if (rest === 0) return;
    const last = old.parcel(Section.starts, full);
    const base = readUint64(last, 0);
    const width = last[WIDTH_OFFSET];
    const inconsistent = damaged(old.name, 'the starts section is inconsistent');
    if (width < 1 || width > LARGEST_WIDTH || DISTANCES_OFFSET + rest * width > last.length)
      throw inconsistent;
    for (let i = 0, previous = -1; i < rest; i++) {
      const start = base + last.readUIntLE(DISTANCES_OFFSET + i * width, width);
      if (start <= previous || start >= old.rows) throw inconsistent;
      this.add(start);
      previous = start;
    }
  }

  async flush(): Promise<void> {
    const starts = this.#starts.subarray(0, this.#count);
    if (starts.length === 0) return;
    let width = 1;
    while (starts[starts.length - 1] - starts[0] >= 256 ** width) width++;
    const bytes = Buffer.alloc(DISTANCES_OFFSET + starts.length * width + SPARE_BYTES);
    writeUint64(bytes, 0, starts[0]);
    bytes[WIDTH_OFFSET] = width;
    for (let i = 0; i < starts.length; i++) {
      bytes.writeUIntLE(starts[i] - starts[0], DISTANCES_OFFSET + i * width, width);
    }
    this.#count = 0;
    await this.#writer.add(Section.starts, bytes);
  }
}
