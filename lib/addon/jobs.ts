import { type Control, type Handle, native } from './binding';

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

/** Releases a handle on another thread: freeing gigabytes, or a deleted file, would hold up the event loop. */
export async function discard(handle: Handle | undefined): Promise<void> {
  if (handle) await native.releaseAsync(native.createControl(), handle);
}
