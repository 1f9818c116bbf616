import type { InputProgress } from '../support/input-progress';
import type { Source } from './source';

/** Counts the file bytes of one pass over a corpus. */
export class Meter {
  readonly #listSources: () => AsyncIterable<Source>;
  #finishedBytes = 0;
  #current: Source | undefined;
  #total: number | undefined;
  #isAdding = false;
  #isStopped = false;

  /** `listSources` walks the inputs a second time, so that no list of all files is held in memory. */
  constructor(listSources: () => AsyncIterable<Source>) {
    this.#listSources = listSources;
  }

  get done(): number {
    return this.#finishedBytes + (this.#current?.consumed ?? 0);
  }

  /** The first call starts adding up the sizes, so a reader that nobody watches does not pay for it. */
  report(): InputProgress {
    // The walk that reads the files reports any failure.
    if (!this.#isAdding) this.#addUp().catch(() => {});
    const { done } = this;
    return { done, total: this.#total === undefined ? undefined : Math.max(done, this.#total) };
  }

  begin(source: Source): void {
    this.#current = source;
  }

  /** A file that was passed over counts in full. */
  finish(source: Source): void {
    this.#finishedBytes += source.slice?.bytes ?? source.size ?? source.consumed ?? 0;
    this.#current = undefined;
  }

  stop(): void {
    this.#isStopped = true;
  }

  async #addUp(): Promise<void> {
    this.#isAdding = true;
    let total = 0;
    for await (const { size, slice } of this.#listSources()) {
      if (size === undefined || this.#isStopped) return;
      total += slice?.bytes ?? size;
    }
    this.#total = total;
  }
}
