import { type Collection, native } from '../addon/binding';
import { withControl } from '../addon/jobs';
import { FmIndexError } from '../errors';
import type { IndexFile } from '../format/index-file';
import { type Label, LabelReader } from '../format/labels';
import { HEADER_BYTES, VARIANTS } from '../format/layout';
import { lastAtOrBefore } from '../support/bisect';
import type { IndexStats } from '../types';

function statsOf(files: readonly IndexFile[]): IndexStats {
  const sum = (measure: (file: IndexFile) => number): number =>
    files.reduce((total, file) => total + measure(file), 0);
  const textBytes = sum((file) => file.textBytes);
  const indexBytes = sum(({ header }) => header.fileBytes);
  const sizes = {
    treeBits: sum(({ header }) => header.treeBits),
    rankCounters: sum(({ header }) => header.rankCounters),
    blockHeaders: 0,
    samples: sum(({ header }) => header.sampleBytes),
    documents: sum(({ header }) => header.documentBytes),
    other: sum(({ header }) => HEADER_BYTES + header.fileBytes - header.directoryOffset),
  };
  sizes.blockHeaders = Object.values(sizes).reduce((rest, size) => rest - size, indexBytes);
  const countOnly = files.some(({ header }) => header.sampleRate === 0);
  return Object.freeze({
    variant: VARIANTS[files[0].header.variant],
    formatVersion: files[0].header.version,
    files: files.length,
    documents: sum(({ header }) => header.documents),
    textBytes,
    indexBytes,
    bitsPerByte: textBytes === 0 ? 0 : (8 * indexBytes) / textBytes,
    countOnly,
    sampleRate: countOnly
      ? undefined
      : files.reduce((most, { header }) => Math.max(most, header.sampleRate), 0),
    kernel: native.kernelOf(files[0].index),
    sizes: Object.freeze(sizes),
  });
}

/** The files behind one `FmIndex`. They stay open until it is closed and no call is under way. */
export class OpenFiles {
  readonly files: readonly IndexFile[];
  readonly collection: Collection;
  readonly stats: IndexStats;
  readonly #labels: LabelReader[];
  readonly #firstDocuments: number[] = [];
  #users = 1;

  /** Takes over the files, even if it fails. */
  constructor(files: readonly IndexFile[]) {
    try {
      this.collection = native.collect(files.map((file) => file.index));
    } catch (error) {
      for (const file of files) file.close();
      throw error;
    }
    this.files = files;
    this.stats = statsOf(files);
    this.#labels = files.map((file) => new LabelReader(file));
    let documents = 0;
    for (const { header } of files) {
      this.#firstDocuments.push(documents);
      documents += header.documents;
    }
  }

  label(document: number): Label {
    const file = lastAtOrBefore(this.#firstDocuments, document);
    return this.#labels[file].get(document - this.#firstDocuments[file]);
  }

  named(name: string): number[] {
    return this.#labels.flatMap((labels, file) =>
      Array.from(labels.named(name), (document) => this.#firstDocuments[file] + document),
    );
  }

  /** Gives the sample rate. */
  requireSamples(query: string): number {
    if (this.stats.sampleRate !== undefined) return this.stats.sampleRate;
    const name = this.files.find(({ header }) => header.sampleRate === 0)?.name;
    throw new FmIndexError(
      'ERR_COUNT_ONLY',
      `${query} needs samples, but ${name} is count-only; build it again without countOnly (--count-only)`,
    );
  }

  only(action: string): IndexFile {
    if (this.files.length === 1) return this.files[0];
    throw new FmIndexError(
      'ERR_UNSUPPORTED',
      `${action} needs one index file, but ${this.files.length} are open as one`,
    );
  }

  verify(signal: AbortSignal | undefined): Promise<void> {
    return this.use(() => {
      for (const file of this.files) file.verifyFront();
      return withControl(signal, (control) => native.verify(control, this.collection));
    });
  }

  async use<T>(work: (files: this) => Promise<T>): Promise<T> {
    const release = this.hold();
    try {
      return await work(this);
    } finally {
      release();
    }
  }

  /** Keeps the files open until the result is called, once. */
  hold(): () => void {
    if (this.#users === 0) throw new FmIndexError('ERR_CLOSED', 'the index is closed');
    this.#users++;
    return () => this.release();
  }

  release(): void {
    if (--this.#users > 0) return;
    native.release(this.collection);
    for (const file of this.files) file.close();
  }
}
