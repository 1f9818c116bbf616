import type { Limits } from './limits';
import { busy } from './responses';

/** Counts `bytes` more against the queue until the request ends, or throws ERR_BUSY. */
export type Reserve = (bytes: number) => void;

/** Bounds the work that the server has taken on. The waiting itself happens on the addon's threads. */
export class WorkQueue {
  requests = 0;
  bytes = 0;

  constructor(private readonly limits: Limits) {}

  async run<T>(work: (reserve: Reserve) => T | Promise<T>): Promise<T> {
    if (this.requests >= this.limits.queuedRequests) throw busy(this.limits, 'queuedRequests');
    let reserved = 0;
    this.requests++;
    try {
      return await work((bytes) => {
        // A request that is alone always fits, or no retry could ever succeed.
        const alone = this.bytes === reserved;
        if (!alone && this.bytes + bytes > this.limits.queuedBytes) throw busy(this.limits, 'queuedBytes');
        reserved += bytes;
        this.bytes += bytes;
      });
    } finally {
      this.requests--;
      this.bytes -= reserved;
    }
  }
}
