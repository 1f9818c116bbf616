import { setImmediate } from 'node:timers/promises';
import type { HonoRequest } from 'hono';
import type { FmIndex } from '../fm-index';
import { DEFAULT_CONTEXT } from '../query/snippets';
import { decodeBase64 } from './base64';
import { readBody } from './body';
import { decodePatterns, encodeCounts } from './count-codec';
import {
  checkNames,
  encodingField,
  type Fields,
  integerField,
  integerParameter,
  parseFields,
  stringField,
} from './fields';
import type { Limits } from './limits';
import type { Metrics } from './metrics';
import { badRequest, HttpError, json, overLimit, respond } from './responses';
import type { Reserve } from './work-queue';

const DEFAULT_PAGE_HITS = 20;

/** `extract` runs on the event loop, so other requests get a turn after this much of a document. */
const EXTRACT_SLICE_BYTES = 2 ** 15;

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
  reserve: Reserve;
}

export async function count(query: Query): Promise<Response> {
  const { request, index, limits, signal, threads } = query;
  const patterns = await decodePatterns(await readBody(request, limits, query.reserve), limits, signal);
  const counts = await index.countManyAsync(patterns, { threads, signal });
  query.metrics.countPatterns(query.name, counts.length);
  return respond(encodeCounts(counts), 'application/json');
}

export async function search(query: Query): Promise<Response> {
  const { index, limits, signal } = query;
  const fields = await readFields(query, ['pattern', 'encoding', 'limit', 'skip', 'context']);
  const pattern = bytesField(fields, 'pattern', limits, 'patternBytes');
  const limit = integerField('limit', fields.limit, 1) ?? Math.min(DEFAULT_PAGE_HITS, limits.hits);
  const skip = integerField('skip', fields.skip, 0) ?? 0;
  const context = integerField('context', fields.context, 0) ?? DEFAULT_CONTEXT;
  if (limit > limits.hits) throw overLimit(limits, 'hits', `the request asks for ${limit} hits`);
  requireSamples(query);

  const total = index.count(pattern);
  const size = Math.min(limit, total - skip);
  if (size <= 0) return json({ total, hits: [], nextSkip: null });
  reserveText(query, size * (pattern.length + 2 * context), 'ask for fewer hits or less context');
  const hits = await index.searchAsync(pattern, { limit: size, skip, context, signal });
  return json({
    total,
    hits: hits.map((hit) => ({ ...hit, name: hit.name ?? null })),
    nextSkip: skip + size < total ? skip + size : null,
  });
}

export async function spans(query: Query): Promise<Response> {
  const { index, limits, signal } = query;
  const fields = await readFields(query, ['text', 'encoding', 'minLength']);
  const text = bytesField(fields, 'text', limits, 'textBytes');
  const minLength = integerField('minLength', fields.minLength, 1);
  const found = await index.sharedSpansAsync(text, { minLength, signal });
  if (found.length > limits.hits) {
    throw overLimit(limits, 'hits', `the text has ${found.length} spans (raise minLength, or send less)`);
  }
  return json({ spans: found });
}

export async function next(query: Query): Promise<Response> {
  const fields = await readFields(query, ['pattern', 'encoding']);
  return json({ next: query.index.nextBytes(bytesField(fields, 'pattern', query.limits, 'patternBytes')) });
}

export function documentInfo(query: Query): Response {
  const document = documentId(query);
  const { name = null, length, metadata = null } = query.index.document(document);
  return json({ document, name, length, metadata });
}

export async function documentText(query: Query): Promise<Response> {
  const { request, index, signal } = query;
  const document = documentId(query);
  const { length } = index.document(document);
  const range = request.query();
  checkNames('parameter', range, ['start', 'end']);
  const start = range.start === undefined ? 0 : integerParameter('start', range.start, 0, length);
  const end = range.end === undefined ? length : integerParameter('end', range.end, start, length);
  requireSamples(query);
  reserveText(query, end - start, 'ask for a part with start and end');

  const text = Buffer.alloc(end - start);
  for (let at = start; at < end; at += EXTRACT_SLICE_BYTES) {
    if (at > start) await setImmediate(undefined, { signal });
    text.set(index.extract(document, at, Math.min(end, at + EXTRACT_SLICE_BYTES)), at - start);
  }
  return respond(text, 'application/octet-stream');
}

async function readFields({ request, limits, reserve }: Query, known: readonly string[]): Promise<Fields> {
  return parseFields(await readBody(request, limits, reserve), known);
}

function bytesField(fields: Fields, name: string, limits: Limits, limit: keyof Limits): Buffer {
  const bytes = Buffer.from(stringField(name, fields[name]));
  const isBase64 = encodingField(fields.encoding) === 'base64';
  const length = isBase64 ? decodeBase64(bytes, 0, bytes.length, 0) : bytes.length;
  if (length < 0) throw badRequest(`${name} is not base64`);
  if (length > limits[limit]) throw overLimit(limits, limit, `${name} has ${length} bytes`);
  return bytes.subarray(0, length);
}

function documentId({ request, index }: Query): number {
  const id = integerParameter('the document id', request.param('id') ?? '', 0);
  const { documents } = index.stats;
  if (id < documents) return id;
  throw new HttpError(
    'ERR_UNKNOWN_DOCUMENT',
    `no document ${id}; the index has ${documents}, numbered from 0`,
  );
}

function requireSamples({ index }: Query): void {
  if (!index.stats.countOnly) return;
  throw new HttpError('ERR_COUNT_ONLY', 'this index was built count-only, so it cannot give hits or text');
}

function reserveText({ limits, reserve }: Query, bytes: number, advice: string): void {
  if (bytes > limits.textBytes) {
    throw overLimit(limits, 'textBytes', `the request asks for ${bytes} bytes of text (${advice})`);
  }
  reserve(bytes);
}
