/** Starts tasks up to `width` ahead, and hands their results to `consume` in order. */
export async function inOrder<T>(
  count: number,
  width: number,
  start: (index: number) => Promise<T>,
  consume: (result: T, index: number) => Promise<void>,
): Promise<void> {
  const running: Promise<T>[] = [];
  try {
    for (let done = 0; done < count; done++) {
      while (running.length < width && done + running.length < count) {
        const task = start(done + running.length);
        // A failure is reported when the task's turn comes.
        task.catch(() => {});
        running.push(task);
      }
      const result = await running[0];
      running.shift();
      await consume(result, done);
    }
  } finally {
    await Promise.allSettled(running);
  }
}

/** Lets a fixed number of jobs run at once, first come first served. */
export class Limiter {
  #free: number;
  readonly #waiting: (() => void)[] = [];

  constructor(slots: number) {
    this.#free = slots;
  }

  async run<T>(job: () => Promise<T>): Promise<T> {
    if (--this.#free < 0) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await job();
    } finally {
      this.#free++;
      this.#waiting.shift()?.();
    }
  }
}
