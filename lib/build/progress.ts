import { type Control, native } from '../addon/binding';
import { withControl } from '../addon/jobs';
import type { Progress } from '../types';
import type { Resources } from './settings';

const REPORT_INTERVAL_MS = 100;

/** Tells the caller how a build is going, and stops it if the caller's signal aborts or callback throws. */
export class Supervisor {
  readonly signal: AbortSignal;
  readonly #failed = new AbortController();
  readonly #onProgress: Resources['onProgress'];
  #phase:
    | { name: Progress['phase']; total: number | undefined; startTime: number; startBytes: number }
    | undefined;
  #lastReport = 0;
  #bytes = 0;

  constructor({ signal, onProgress }: Resources) {
    this.#onProgress = onProgress;
    this.signal = signal ? AbortSignal.any([signal, this.#failed.signal]) : this.#failed.signal;
  }

  begin(name: Progress['phase'], total: number | undefined, bytes = 0): void {
    this.#phase = { name, total, startTime: performance.now(), startBytes: bytes };
    this.#bytes = bytes;
    this.#report();
  }

  update(bytes: number): void {
    this.#bytes = Math.max(this.#bytes, Math.min(Math.floor(bytes), this.#phase?.total ?? bytes));
    if (performance.now() - this.#lastReport >= REPORT_INTERVAL_MS) this.#report();
  }

  end(): void {
    this.#bytes = this.#phase?.total ?? this.#bytes;
    this.#report();
    this.signal.throwIfAborted();
  }

  /** Runs native jobs. What they count as done is the part of the phase from `from` on, scaled. */
  async run<T>(work: (control: Control) => Promise<T>, scale = 1): Promise<T> {
    const from = this.#bytes;
    return withControl(this.signal, async (control) => {
      const poll = (): void => this.update(from + scale * native.progress(control));
      const timer = this.#onProgress && setInterval(poll, REPORT_INTERVAL_MS);
      try {
        return await work(control);
      } finally {
        clearInterval(timer);
        poll();
      }
    });
  }

  get bytes(): number {
    return this.#bytes;
  }

  #report(): void {
    if (!this.#onProgress || !this.#phase || this.signal.aborted) return;
    const { name, total, startTime, startBytes } = this.#phase;
    this.#lastReport = performance.now();
    const rate = (this.#bytes - startBytes) / ((this.#lastReport - startTime) / 1000);
    const secondsLeft = total !== undefined && rate > 0 ? (total - this.#bytes) / rate : undefined;
    try {
      this.#onProgress({ phase: name, bytes: this.#bytes, totalBytes: total, secondsLeft });
    } catch (error) {
      this.#failed.abort(error);
    }
  }
}
