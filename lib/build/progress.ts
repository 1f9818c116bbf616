import { type Control, native } from '../addon/binding';
import { withControl } from '../addon/jobs';
import type { Progress } from '../types';
import type { Forecast } from './forecast';
import type { Resources } from './settings';

const REPORT_INTERVAL_MS = 100;

interface Phase {
  name: Progress['phase'];
  total: number | undefined;
  startTime: number;
  startBytes: number;
}

/** Tells the caller how a build is going, and stops it if the caller's signal aborts or callback throws. */
export class Supervisor {
  readonly signal: AbortSignal;
  readonly forecast: Forecast;
  readonly #failed = new AbortController();
  readonly #onProgress: Resources['onProgress'];
  #textSize: (read: number) => number | undefined;
  #phase: Phase | undefined;
  #lastReport = { time: 0, bytes: 0 };
  #bytes = 0;
  #read = 0;

  /** `textSize` tells how much text there will be in all, once `read` bytes of it have come. */
  constructor(
    { signal, onProgress }: Resources,
    forecast: Forecast,
    textSize: (read: number) => number | undefined,
  ) {
    this.#onProgress = onProgress;
    this.forecast = forecast;
    this.#textSize = textSize;
    this.signal = signal ? AbortSignal.any([signal, this.#failed.signal]) : this.#failed.signal;
  }

  stop(reason: unknown): void {
    this.#failed.abort(reason);
  }

  begin(name: Progress['phase'], total: number | undefined, bytes = 0): void {
    this.#phase = { name, total, startTime: performance.now(), startBytes: bytes };
    this.#bytes = bytes;
    this.#lastReport = { time: this.#phase.startTime, bytes };
    this.#report(this.#phase.startTime);
  }

  beginReading(): void {
    this.begin('read', this.#textSize(this.#read), this.#read);
  }

  /** Text that is read during another phase shows only in the estimate for the whole build. */
  addText(symbols: number, separators: number): void {
    this.#read += symbols - separators;
    this.forecast.hold(symbols);
    if (this.#phase?.name !== 'read') return;
    this.#phase.total = this.#textSize(this.#read);
    this.update(this.#read);
  }

  endText(): void {
    this.#textSize = (read) => read;
    if (this.#phase?.name === 'read') this.#phase.total = this.#read;
  }

  update(bytes: number): void {
    this.#bytes = Math.max(this.#bytes, Math.min(Math.floor(bytes), this.#phase?.total ?? bytes));
    if (performance.now() - this.#lastReport.time >= REPORT_INTERVAL_MS) this.#report();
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

  #report(time = performance.now()): void {
    if (!this.#onProgress || !this.#phase || this.signal.aborted) return;
    const { name, total, startTime, startBytes } = this.#phase;
    const bytes = this.#bytes;
    this.forecast.record(name, bytes - this.#lastReport.bytes, (time - this.#lastReport.time) / 1000);
    this.#lastReport = { time, bytes };
    const rate = (bytes - startBytes) / ((time - startTime) / 1000);
    const secondsLeft = total !== undefined && rate > 0 ? (total - bytes) / rate : undefined;
    const textSize = this.#textSize(this.#read);
    const whole =
      textSize === undefined
        ? undefined
        : { totalBytes: textSize, ...this.forecast.estimate(Math.max(0, textSize - this.#read)) };
    try {
      this.#onProgress({ phase: name, bytes, totalBytes: total, secondsLeft, whole });
    } catch (error) {
      this.stop(error);
    }
  }
}
