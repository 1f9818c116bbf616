import { setImmediate } from 'node:timers/promises';

const LONGEST_TURN_MS = 8;

/** Awaiting what is already there never lets timers or I/O run, so long work is broken into short turns. */
export class Pacer {
  readonly #signal: AbortSignal | undefined;
  #turnStart = performance.now();

  constructor(signal?: AbortSignal) {
    this.#signal = signal;
  }

  get isDue(): boolean {
    return performance.now() - this.#turnStart > LONGEST_TURN_MS;
  }

  async breathe(): Promise<void> {
    if (this.isDue) {
      await setImmediate();
      this.#turnStart = performance.now();
    }
    this.#signal?.throwIfAborted();
  }
}
