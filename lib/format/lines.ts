// The optional section of newline counts, from which lines get their numbers. The addon packs and reads it.
import { nativeText } from '../addon/text-binding';
import { FmIndexError } from '../errors';
import type { IndexFile } from './index-file';
import type { IndexWriter } from './index-writer';
import { PARCEL_ALIGNMENT, Section } from './layout';
import { PIECE_BYTES, StoredText } from './stored-text';

/** Positions in a parcel. A decoded piece has as many. */
const PER_PARCEL = PIECE_BYTES;
const WITHIN_OFFSET = 8;
/** 0.05 bits for each byte. */
const TEXT_BYTES_PER_BYTE = 160;
/** Each parcel leaves room for its entry, the section's listing, and a last parcel with next to no text. */
const OVERHEAD_BYTES = 16 + 16 + (PARCEL_ALIGNMENT + 16);

function hasSoundAnchors(file: IndexFile): boolean {
  try {
    for (const _ of file.parcels(Section.anchors));
    return true;
  } catch (error) {
    if (error instanceof FmIndexError && error.code === 'ERR_CORRUPT') return false;
    throw error;
  }
}

/** Takes all the text in turn, and writes each parcel as soon as its last position has come. */
export class LinesWriter {
  readonly #writer: IndexWriter;
  readonly #finestShift: number;
  readonly #text = Buffer.allocUnsafe(PER_PARCEL);
  #isWanted: boolean;
  #hasParcels = false;
  #positions = 0;
  #boundaries = 0;
  #newlines = 0;

  constructor(writer: IndexWriter, sampleRate: number) {
    this.#writer = writer;
    this.#isWanted = sampleRate > 0;
    // Decoding starts at an anchor, so shorter stretches would save none.
    this.#finestShift = 32 - Math.clz32(sampleRate);
  }

  /** Copies an index's full parcels, and decodes the text after them: all of it, if it lacks the section. */
  async continueFrom(old: IndexFile, threads: number, signal: AbortSignal): Promise<void> {
    // An append makes the anchors anew, so their damage costs only this section.
    this.#isWanted &&= hasSoundAnchors(old);
    if (!this.#isWanted) return;
    const text = new StoredText(old);
    try {
      const full = Math.max(0, old.parcelCount(Section.lines) - 1);
      for (const parcel of old.parcels(Section.lines, full)) await this.#write(parcel);
      let position = full * PER_PARCEL;
      if (old.parcelCount(Section.lines) > 0)
        this.#newlines = nativeText.lineStretch(text.decoder, position)[2];
      for await (const piece of text.pieces([[position, old.rows - 1]], threads, signal)) {
        const first = nativeText.documentAt(text.decoder, position);
        position += piece.length;
        await this.#take(piece, nativeText.documentAt(text.decoder, position) - first);
      }
    } finally {
      text.close();
    }
  }

  /** The byte at each of the `separators` stands for a boundary, and is no newline. */
  async add(bytes: Uint8Array, separators: Uint32Array): Promise<void> {
    for (let done = 0, passed = 0; this.#isWanted && done < bytes.length; ) {
      const end = Math.min(bytes.length, done + PER_PARCEL - this.#positions);
      const first = passed;
      while (passed < separators.length && separators[passed] < end) passed++;
      await this.#take(bytes.subarray(done, end), passed - first);
      done = end;
    }
  }

  /** A text that is too short to pay for a parcel gets no section. It is quick to decode. */
  async finish(): Promise<void> {
    if (this.#isWanted && (this.#hasParcels || this.#allowance >= PARCEL_ALIGNMENT))
      await this.#take(Buffer.of(0), 1, true);
  }

  get #allowance(): number {
    const share = Math.floor((this.#positions - this.#boundaries) / TEXT_BYTES_PER_BYTE);
    return Math.max(0, share - OVERHEAD_BYTES);
  }

  async #take(bytes: Uint8Array, boundaries: number, isLast = false): Promise<void> {
    this.#text.set(bytes, this.#positions);
    this.#positions += bytes.length;
    this.#boundaries += boundaries;
    if (this.#positions < PER_PARCEL && !isLast) return;
    const text = this.#text.subarray(0, this.#positions);
    const mostBytes = Math.max(PARCEL_ALIGNMENT, this.#allowance);
    const parcel = nativeText.packLines(text, this.#newlines, this.#finestShift, mostBytes);
    this.#positions = this.#boundaries = 0;
    this.#newlines += parcel.readUInt32LE(WITHIN_OFFSET);
    await this.#write(parcel);
  }

  #write(parcel: Buffer): Promise<void> {
    this.#hasParcels = true;
    return this.#writer.add(Section.lines, parcel);
  }
}
