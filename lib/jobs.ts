import { type Control, type Handle, native } from './native';

/** Runs native jobs that stop when the signal aborts, and then rejects with the signal's reason. */
export async function withControl<T>(
  signal: AbortSignal | undefined,
  work: (control: Control) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const control = native.createControl();
  const cancel = (): void => native.cancel(control);
  signal?.addEventListener('abort', cancel);
  try {
    const result = await work(control);
    signal?.throwIfAborted();
    return result;
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener('abort', cancel);
  }
}

/** Like `Promise.all`, but rejects only when nothing is running any more. */
export async function finishAll(tasks: readonly Promise<unknown>[]): Promise<void> {
  for (const outcome of await Promise.allSettled(tasks)) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
}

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

/** Releases a handle on another thread: freeing gigabytes, or a deleted file, would hold up the event loop. */
export async function discard(handle: Handle | undefined): Promise<void> {
  if (handle) await native.releaseAsync(native.createControl(), handle);
}
