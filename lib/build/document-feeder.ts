import { FmIndexError } from '../errors';
import type { IndexFile } from '../format/index-file';
import type { IndexWriter } from '../format/index-writer';
import { LabelWriter } from '../format/labels';
import { LinesWriter } from '../format/lines';
import { StartsWriter } from '../format/starts';
import { LIMITS } from '../support/limits';
import { Pacer } from '../support/pacer';
import { checkText, isText } from '../support/validate';
import type { Text } from '../types';
import {
  type CheckedDocument,
  checkDocument,
  type Documents,
  forEachUntilAborted,
  isAsyncIterable,
} from './corpus';

const STAGE_BYTES = 2 ** 20;
const STAGE_SEPARATORS = 2 ** 16;
const MOST_BYTES_PER_UNIT = 3;
const DOCUMENTS_BETWEEN_CLOCK_READS = 16;

/** Takes staged text. The byte at each of the `separators` only holds a place. */
export type TextConsumer = (bytes: Uint8Array, separators: Uint32Array) => Promise<void>;

function isHighSurrogate(unit: number): boolean {
  return unit >= 0xd800 && unit < 0xdc00;
}

/**
 * Joins documents into one text with a separator between each two, and writes their starts, labels and
 * newline counts to the file as they pass. Small documents are staged, so that they cost no promise and no
 * native call.
 */
export class DocumentFeeder {
  readonly #consume: TextConsumer;
  readonly #signal: AbortSignal;
  readonly #pacer: Pacer;
  readonly #starts: StartsWriter;
  readonly #labels: LabelWriter;
  readonly #lines: LinesWriter;
  readonly #stage = Buffer.allocUnsafe(STAGE_BYTES);
  readonly #separators = new Uint32Array(STAGE_SEPARATORS);
  #staged = 0;
  #stagedSeparators = 0;
  /** Symbols before the stage. */
  #position = 0;
  #documents = 0;
  #oldDocuments = 0;

  constructor(writer: IndexWriter, sampleRate: number, consume: TextConsumer, signal: AbortSignal) {
    this.#consume = consume;
    this.#signal = signal;
    this.#pacer = new Pacer(signal);
    this.#starts = new StartsWriter(writer);
    this.#labels = new LabelWriter(writer);
    this.#lines = new LinesWriter(writer, sampleRate);
  }

  get documents(): number {
    return this.#documents;
  }

  async continueFrom(old: IndexFile, threads: number): Promise<void> {
    this.#position = old.rows - 1;
    this.#documents = this.#oldDocuments = old.header.documents;
    await this.#starts.continueFrom(old);
    await this.#labels.continueFrom(old, this.#signal);
    await this.#lines.continueFrom(old, threads, this.#signal);
  }

  async feed(documents: Documents): Promise<void> {
    const add = (given: unknown) => this.#add(checkDocument(given, this.#documents - this.#oldDocuments));
    if (isAsyncIterable(documents)) return forEachUntilAborted(documents, this.#signal, add);
    for (const document of documents) {
      const pending = add(document);
      if (pending) await pending;
    }
  }

  async feedChecked(documents: Iterable<CheckedDocument>): Promise<void> {
    for (const document of documents) {
      const pending = this.#add(document);
      if (pending) await pending;
    }
  }

  async finish(): Promise<void> {
    await this.#drain();
    await this.#starts.flush();
    await this.#labels.finish();
    await this.#lines.finish();
  }

  #add(document: CheckedDocument): Promise<void> | undefined {
    const { text } = document;
    const isQuick =
      isText(text) &&
      MOST_BYTES_PER_UNIT * text.length < STAGE_BYTES - this.#staged &&
      this.#stagedSeparators < STAGE_SEPARATORS &&
      !this.#starts.isFull &&
      !this.#labels.isFull &&
      !(this.#documents % DOCUMENTS_BETWEEN_CLOCK_READS === 0 && this.#pacer.isDue);
    if (!isQuick) return this.#addSlowly(document);
    this.#begin(document);
    this.#copy(text);
    return undefined;
  }

  async #addSlowly(document: CheckedDocument): Promise<void> {
    const { text } = document;
    const length = isText(text) ? text.length : 0;
    // The parcels of the text so far go first, so that their order does not depend on how it was staged.
    if (this.#starts.isFull || this.#labels.isFull) await this.#drain();
    if (this.#starts.isFull) await this.#starts.flush();
    if (this.#labels.isFull) await this.#labels.flush();
    if (this.#staged === STAGE_BYTES || this.#stagedSeparators === STAGE_SEPARATORS) await this.#drain();
    await this.#pacer.breathe();
    this.#begin(document);
    if (isText(text)) return this.#addText(text, length);
    await forEachUntilAborted(text, this.#signal, (given) => {
      const piece = checkText('each piece of a byte stream', given);
      return this.#addText(piece, piece.length);
    });
  }

  #begin({ label }: CheckedDocument): void {
    if (this.#documents > 0) {
      this.#separators[this.#stagedSeparators++] = this.#staged;
      this.#stage[this.#staged++] = 0;
    }
    this.#starts.add(this.#position + this.#staged);
    this.#labels.add(this.#documents++, label);
  }

  #copy(text: Text): void {
    if (typeof text === 'string') {
      this.#staged += this.#stage.write(text, this.#staged);
    } else if (text.length > 0) {
      this.#stage.set(text, this.#staged);
      this.#staged += text.length;
    }
  }

  async #addText(text: Text, length: number): Promise<void> {
    const bytesPerUnit = typeof text === 'string' ? MOST_BYTES_PER_UNIT : 1;
    for (let done = 0; done < length; ) {
      if (STAGE_BYTES - this.#staged < Math.min(STAGE_BYTES / 4, bytesPerUnit * (length - done)))
        await this.#drain();
      if (text.length !== length)
        throw new TypeError("a document's buffer was resized or transferred during the build");
      let end = Math.min(length, done + Math.floor((STAGE_BYTES - this.#staged) / bytesPerUnit));
      if (typeof text === 'string' && end < length && isHighSurrogate(text.charCodeAt(end - 1))) end--;
      this.#copy(typeof text === 'string' ? text.slice(done, end) : text.subarray(done, end));
      done = end;
    }
    await this.#pacer.breathe();
  }

  async #drain(): Promise<void> {
    this.#position += this.#staged;
    if (this.#position > LIMITS.symbols) {
      throw new FmIndexError(
        'ERR_TOO_LARGE',
        'one index file holds up to 1 TiB; build several and open them as one',
      );
    }
    const bytes = this.#stage.subarray(0, this.#staged);
    const separators = this.#separators.subarray(0, this.#stagedSeparators);
    await this.#lines.add(bytes, separators);
    await this.#consume(bytes, separators);
    this.#staged = 0;
    this.#stagedSeparators = 0;
    await this.#pacer.breathe();
  }
}
