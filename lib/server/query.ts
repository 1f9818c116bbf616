// What the handlers of an index's routes share.
import type { HonoRequest } from 'hono';
import type { z } from 'zod';
import type { FmIndex } from '../fm-index';
import { decodeBase64 } from './base64';
import { readBody } from './body';
import { parseBody } from './fields';
import type { Limits } from './limits';
import type { Metrics } from './metrics';
import { DEFAULT_PAGE_ITEMS, type Encoding } from './requests';
import { badRequest, HttpError, overLimit } from './responses';
import type { Scheduler } from './scheduler';
import type { Reserve } from './work-queue';

/** A request to one index that has passed the guards and has its place in the queue. */
export interface Query {
  request: HonoRequest;
  /** Aborts when the client disconnects. */
  signal: AbortSignal;
  name: string;
  index: FmIndex;
  limits: Limits;
  threads: number | undefined;
  metrics: Metrics;
  scheduler: Scheduler;
  reserve: Reserve;
}

export async function readFields<Schema extends z.ZodObject>(
  { request, limits, reserve }: Query,
  schema: Schema,
  mostItems = 0,
): Promise<z.output<Schema>> {
  return parseBody(await readBody(request, limits, reserve), schema, mostItems);
}

export function decodeField(name: string, text: string, encoding: Encoding): Buffer {
  const bytes = Buffer.from(text);
  const length = encoding === 'base64' ? decodeBase64(bytes, 0, bytes.length, 0) : bytes.length;
  if (length < 0) throw badRequest(`${name} is not base64`);
  return bytes.subarray(0, length);
}

export function within(limits: Limits, limit: keyof Limits, name: string, bytes: Buffer): Buffer {
  if (bytes.length > limits[limit]) throw overLimit(limits, limit, `${name} has ${bytes.length} bytes`);
  return bytes;
}

export function pageSize({ limits }: Query, limit: number | undefined, items: string): number {
  if (limit === undefined) return Math.min(DEFAULT_PAGE_ITEMS, limits.hits);
  if (limit > limits.hits) throw overLimit(limits, 'hits', `the request asks for ${limit} ${items}`);
  return limit;
}

export function nextSkipOf(skip: number, size: number, total: number): number | null {
  return skip + size < total ? skip + size : null;
}

export function requireSamples({ index }: Query): void {
  if (!index.stats.countOnly) return;
  throw new HttpError('ERR_COUNT_ONLY', 'this index was built count-only, so it cannot give hits or text');
}

/** Counts the text of one answer against `textBytes`, and against the queue. */
export class TextBudget {
  private used = 0;

  constructor(
    private readonly query: Query,
    private readonly advice: string,
  ) {}

  fits(bytes: number): boolean {
    return this.used + bytes <= this.query.limits.textBytes;
  }

  take(bytes: number): void {
    if (!this.fits(bytes)) {
      const cause = `the request asks for at least ${this.used + bytes} bytes of text (${this.advice})`;
      throw overLimit(this.query.limits, 'textBytes', cause);
    }
    this.query.reserve(bytes);
    this.used += bytes;
  }

  /** JSON has no undefined. It also spells a name out for each item, though the items share one string. */
  named<Item extends { name?: string | undefined }>(
    item: Item,
  ): Omit<Item, 'name'> & { name: string | null } {
    this.take(Buffer.byteLength(item.name ?? ''));
    return { ...item, name: item.name ?? null };
  }
}
