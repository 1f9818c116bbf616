// What a query that is not exact will cost is not known ahead. So each gets a short try at once, and one that
// needs longer starts again in one of a few lanes. Cheap queries then never wait for costly ones.
import { checkThreads, type Running } from '../support/validate';
import type { Limits } from './limits';
import { busy, overLimit } from './responses';

const FIRST_TRY_MS = 200;
/** The lanes together have a thread for each core, which is half of the addon's threads for slow jobs. */
const MOST_LANE_THREADS = 2;
/** An exact query that decodes or searches no more than this is sure to be cheap. */
const CHEAP_BYTES = 2 ** 15;

const TIMED_OUT = Symbol('timed out');

/** Must stop when its signal aborts, and may be run twice. */
export type Attempt<T> = (running: Running & { signal: AbortSignal }) => Promise<T>;

async function inTime<T>(
  milliseconds: number,
  client: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T | typeof TIMED_OUT> {
  client.throwIfAborted();
  const controller = new AbortController();
  const abort = () => controller.abort();
  const timer = setTimeout(abort, milliseconds);
  client.addEventListener('abort', abort);
  try {
    return await work(controller.signal);
  } catch (error) {
    client.throwIfAborted();
    if (error === controller.signal.reason || (error as Error).name === 'AbortError') return TIMED_OUT;
    throw error;
  } finally {
    clearTimeout(timer);
    client.removeEventListener('abort', abort);
  }
}

export class Scheduler {
  private readonly threads: number;
  private readonly waiting = new Set<() => void>();

  constructor(
    private readonly limits: Limits,
    threads: number | undefined,
    private freeLanes = Math.ceil(checkThreads(undefined) / MOST_LANE_THREADS),
  ) {
    this.threads = Math.min(MOST_LANE_THREADS, checkThreads(threads));
  }

  /** For an exact query, whose cost is known from its `bytes`. */
  runSized<T>(client: AbortSignal, bytes: number, attempt: Attempt<T>): Promise<T> {
    return bytes <= CHEAP_BYTES
      ? attempt({ signal: client, threads: this.threads })
      : this.run(client, attempt);
  }

  async run<T>(client: AbortSignal, attempt: Attempt<T>): Promise<T> {
    const { limits, threads } = this;
    const work = (signal: AbortSignal) => attempt({ signal, threads });
    const quick = await inTime(FIRST_TRY_MS, client, work);
    if (quick !== TIMED_OUT) return quick;

    const allowed = 1000 * limits.querySeconds;
    if ((await inTime(allowed, client, (signal) => this.enterLane(signal))) === TIMED_OUT)
      throw busy(limits, 'querySeconds');
    try {
      const slow = await inTime(allowed, client, work);
      if (slow !== TIMED_OUT) return slow;
      throw overLimit(limits, 'querySeconds', 'the query takes too long (narrow it, or send less at a time)');
    } finally {
      this.leaveLane();
    }
  }

  private enterLane(signal: AbortSignal): Promise<void> {
    if (this.freeLanes > 0) {
      this.freeLanes--;
      return Promise.resolve();
    }
    return new Promise((resolve, reject) => {
      this.waiting.add(resolve);
      signal.addEventListener('abort', () => {
        this.waiting.delete(resolve);
        reject(signal.reason);
      });
    });
  }

  private leaveLane(): void {
    const [next] = this.waiting;
    if (this.waiting.delete(next)) next();
    else this.freeLanes++;
  }
}
