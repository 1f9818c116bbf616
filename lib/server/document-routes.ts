// The routes that list documents or give one.
import { setImmediate } from 'node:timers/promises';
import type { FmIndex } from '../fm-index';
import { Pacer } from '../support/pacer';
import { checkInteger } from '../support/validate';
import { asClientError, parseParameters, wholeNumber } from './fields';
import { nextSkipOf, pageSize, type Query, requireSamples, TextBudget } from './query';
import { documentsParameters, rangeParameters } from './requests';
import { HttpError, json, respond } from './responses';

/** `extract` runs on the event loop, so other requests get a turn after this much of a document. */
const EXTRACT_SLICE_BYTES = 2 ** 15;

function infoOf(index: FmIndex, document: number) {
  const { name = null, length, metadata = null } = index.document(document);
  return { document, name, length, metadata };
}

export async function documents(query: Query): Promise<Response> {
  const { request, index, signal } = query;
  const { name, skip, limit } = parseParameters(request.query(), documentsParameters);
  const size = pageSize(query, limit, 'documents');
  const named = name === undefined ? undefined : index.documentsNamed(name);
  const total = named?.length ?? index.stats.documents;
  const text = new TextBudget(query, 'the name and metadata of one document');
  const pacer = new Pacer(signal);
  const page = [];
  for (let at = skip; at < Math.min(total, skip + size); at++) {
    const info = infoOf(index, named?.[at] ?? at);
    const metadata = info.metadata === null ? '' : JSON.stringify(info.metadata);
    const bytes = Buffer.byteLength(info.name ?? '') + Buffer.byteLength(metadata);
    if (page.length > 0 && !text.fits(bytes)) break;
    text.take(bytes);
    page.push(info);
    if (pacer.isDue) await pacer.breathe();
  }
  return json({ total, documents: page, nextSkip: nextSkipOf(skip, page.length, total) });
}

export function documentInfo(query: Query): Response {
  return json(infoOf(query.index, documentId(query)));
}

export async function documentText(query: Query): Promise<Response> {
  const { request, index, signal } = query;
  const document = documentId(query);
  const { length } = index.document(document);
  const { start, end = length } = parseParameters(request.query(), rangeParameters);
  asClientError(() => checkInteger('end', end, checkInteger('start', start, 0, length), length));
  requireSamples(query);
  new TextBudget(query, 'ask for a part with start and end').take(end - start);

  const text = Buffer.alloc(end - start);
  for (let at = start; at < end; at += EXTRACT_SLICE_BYTES) {
    if (at > start) await setImmediate(undefined, { signal });
    text.set(index.extract(document, at, Math.min(end, at + EXTRACT_SLICE_BYTES)), at - start);
  }
  return respond(text, 'application/octet-stream');
}

function documentId({ request, index }: Query): number {
  const id = wholeNumber('the document id', request.param('id') ?? '');
  const { documents } = index.stats;
  if (id < documents) return id;
  throw new HttpError(
    'ERR_UNKNOWN_DOCUMENT',
    `no document ${id}; the index has ${documents}, numbered from 0`,
  );
}
