// The routes that look for a pattern: count and search.
import { filesOf } from '../fm-index';
import { pageLater, searchListing } from '../query/listings';
import type { SearchHit } from '../types';
import { readBody } from './body';
import { decodeCountRequest, encodeCounts } from './count-codec';
import { Matcher } from './matcher';
import { nextSkipOf, pageSize, type Query, readFields, requireSamples, TextBudget } from './query';
import { searchRequest } from './requests';
import { json, respond } from './responses';

export async function count(query: Query): Promise<Response> {
  const { request, index, limits, signal, threads } = query;
  const body = await readBody(request, limits, query.reserve);
  const { patterns, fields } = await decodeCountRequest(body, limits, signal);
  const matcher = new Matcher(query, fields);
  let counts: Float64Array;
  if (matcher.isExact) {
    counts = await index.countManyAsync(patterns, { threads, signal });
  } else {
    const batch = matcher.batch(patterns);
    counts = await matcher.run((running) => index.countManyAsync(batch, { ...matcher.options, ...running }));
  }
  query.metrics.countPatterns(query.name, counts.length);
  return respond(encodeCounts(counts), 'application/json');
}

export async function search(query: Query): Promise<Response> {
  const { index, signal } = query;
  const fields = await readFields(query, searchRequest);
  const { skip, context } = fields;
  const matcher = new Matcher(query, fields);
  const pattern = matcher.pattern('pattern', fields.pattern);
  const limit = pageSize(query, fields.limit, 'hits');
  requireSamples(query);

  const text = new TextBudget(query, 'ask for fewer hits or less context');
  let page: { items: SearchHit[]; total: number };
  if (matcher.isDetailed || pattern instanceof RegExp) {
    text.take(limit * 2 * context);
    const options = { ...matcher.options, limit, skip, context };
    page = await matcher.run((running) =>
      filesOf(index).use((files) => pageLater(searchListing(files, pattern, options), running.signal, 1)),
    );
    text.take(page.items.reduce((bytes, { length = 0 }) => bytes + length, 0));
  } else {
    const total = index.count(pattern);
    const size = Math.max(0, Math.min(limit, total - skip));
    const bytes = size * (pattern.length + 2 * context);
    text.take(bytes);
    const items = await query.scheduler.runSized(
      signal,
      bytes + size * (index.stats.sampleRate ?? 0),
      (running) => index.searchAsync(pattern, { limit: size, skip, context, signal: running.signal }),
    );
    page = { items, total };
  }
  const { items, total } = page;
  return json({ total, hits: items.map((hit) => text.named(hit)), nextSkip: nextSkipOf(skip, limit, total) });
}
