// The routes that compare texts with the corpus, or say how one goes on.
import { FmIndexError } from '../errors';
import { filesOf } from '../fm-index';
import { continuations as continuationsOf } from '../query/continuations';
import { MOST_SPANS } from '../query/listings';
import { overlap as overlapOf } from '../query/overlap';
import { Pacer } from '../support/pacer';
import type { Limits } from './limits';
import { decodeField, pageSize, type Query, readFields, TextBudget, within } from './query';
import { continuationsRequest, nextRequest, overlapRequest, spansRequest } from './requests';
import { badRequest, json, overLimit } from './responses';

/** The strings that a search for continuations holds are many more than those that it gives. */
const CONTINUATION_BYTES = 2 ** 26;

/** The library stops at the bounds that it is given, but does not know the server's names for them. */
function naming(limits: Limits, key: keyof Limits, cause: (message: string) => string) {
  return (error: unknown): never => {
    const isOver = error instanceof FmIndexError && error.code === 'ERR_TOO_LARGE';
    throw isOver ? overLimit(limits, key, cause(error.message)) : error;
  };
}

export async function spans(query: Query): Promise<Response> {
  const { index, limits, signal } = query;
  const { text, encoding, minLength } = await readFields(query, spansRequest);
  const bytes = within(limits, 'textBytes', 'text', decodeField('text', text, encoding));
  const options = { minLength, [MOST_SPANS]: limits.hits };
  const found = await query.scheduler
    .runSized(signal, bytes.length, (running) =>
      index.sharedSpansAsync(bytes, { ...options, signal: running.signal }),
    )
    .catch(naming(limits, 'hits', () => 'the text has too many spans (raise minLength, or send less)'));
  return json({ spans: found });
}

export async function overlap(query: Query): Promise<Response> {
  const { index, limits, signal, scheduler } = query;
  const { texts, encoding, minLength, sources } = await readFields(query, overlapRequest, limits.hits);
  pageSize(query, texts.length, 'texts');
  const given = new TextBudget(query, 'send fewer texts at a time');
  const pacer = new Pacer(signal);
  const decoded: Buffer[] = [];
  for (const [i, text] of texts.entries()) {
    decoded.push(decodeField(`texts[${i}]`, text, encoding));
    given.take(decoded[i].length);
    if (pacer.isDue) await pacer.breathe();
  }

  const bounds = { mostItems: limits.hits, mostTextBytes: limits.textBytes };
  const results = await scheduler
    .run(signal, (running) =>
      filesOf(index).use((files) => overlapOf(files, decoded, { minLength, sources, ...running }, bounds)),
    )
    .catch(naming(limits, 'hits', (message) => `${message}; their text may have ${limits.textBytes} bytes`));
  const answer = new TextBudget(query, 'raise minLength, lower sources, or send less');
  const items = results.map((item) => ({
    ...item,
    spans: item.spans.map((span) => {
      answer.take(span.end - span.start);
      return { ...span, sources: span.sources.map((source) => answer.named(source)) };
    }),
  }));
  return json({ items });
}

export async function next(query: Query): Promise<Response> {
  const { pattern, encoding } = await readFields(query, nextRequest);
  const bytes = within(query.limits, 'patternBytes', 'pattern', decodeField('pattern', pattern, encoding));
  return json({ next: query.index.nextBytes(bytes) });
}

export async function continuations(query: Query): Promise<Response> {
  const { index, limits, scheduler } = query;
  const { prefix, encoding, words, bytes, ...fields } = await readFields(query, continuationsRequest);
  if (words !== undefined && bytes !== undefined) throw badRequest('give words or bytes, not both');
  const start = within(limits, 'patternBytes', 'prefix', decodeField('prefix', prefix, encoding));
  const limit = pageSize(query, fields.limit, 'continuations');
  const found = await scheduler.run(query.signal, ({ signal }) =>
    filesOf(index).use((files) =>
      continuationsOf(files, start, { words, bytes, limit, signal }, { mostBytes: CONTINUATION_BYTES }),
    ),
  );
  const answer = new TextBudget(query, 'ask for fewer or shorter continuations');
  for (const { text } of found) answer.take(Buffer.byteLength(text));
  return json({ continuations: found });
}
