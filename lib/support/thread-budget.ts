/** Runs jobs that each take some of a fixed number of threads. After a failure no more are started. */
export class ThreadBudget {
  readonly #threads: number;
  readonly #onFailure: (() => void) | undefined;
  #free: number;
  #failure: { error: unknown } | undefined;
  #wake: (() => void) | undefined;

  /** `onFailure` should stop the jobs that are running. */
  constructor(threads: number, onFailure?: () => void) {
    this.#threads = this.#free = threads;
    this.#onFailure = onFailure;
  }

  /** Waits for `fewest` threads, and starts the job with up to `most`. Await it before the next call. */
  async start(fewest: number, most: number, job: (threads: number) => Promise<void>): Promise<void> {
    await this.#until(Math.min(Math.max(1, fewest), this.#threads));
    if (this.#failure) throw this.#failure.error;
    const taken = Math.min(Math.max(1, most), this.#free);
    this.#free -= taken;
    job(taken)
      .catch((error: unknown) => {
        this.#failure ??= { error };
        this.#onFailure?.();
      })
      .finally(() => {
        this.#free += taken;
        this.#wake?.();
      });
  }

  /** Waits for every job, and throws the first failure. */
  async finish(): Promise<void> {
    await this.#until(this.#threads);
    if (this.#failure) throw this.#failure.error;
  }

  async #until(free: number): Promise<void> {
    while (this.#free < free) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
  }
}
