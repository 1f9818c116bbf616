// The routes. The app gives each a handler, and describe-api.ts makes openapi.json of them.
import type { z } from 'zod';
import * as requests from './requests';

export interface Operation {
  path: string;
  summary: string;
  /** What a 200 holds. */
  gives: string;
  /** Makes it a POST. */
  body?: { schema: z.ZodType; example: object };
  parameters?: z.ZodObject;
  /** Of an answer that is not JSON. */
  mediaType?: string;
  /** Whether it needs no token. */
  isPublic?: boolean;
  /** Statuses besides those that any route of its kind may give. */
  refusals?: number[];
}

export const INDEX_PATH = '/v1/indexes/:name';

const body = <Schema extends z.ZodType>(schema: Schema, example: z.input<Schema> & object) => ({
  schema,
  example,
});

const operations = {
  page: {
    path: '/',
    summary: 'The search page',
    gives: 'One page with no outside assets.',
    mediaType: 'text/html',
    isPublic: true,
  },
  health: {
    path: '/health',
    summary: 'Whether the server is up',
    gives: 'It is. This route never waits in the queue.',
    isPublic: true,
  },
  openapi: {
    path: '/openapi.json',
    summary: 'This description',
    gives: 'An OpenAPI document.',
    isPublic: true,
  },
  metrics: {
    path: '/metrics',
    summary: 'Prometheus metrics',
    gives: 'The Prometheus text format, version 0.0.4.',
    mediaType: 'text/plain',
  },
  indexes: {
    path: '/v1/indexes',
    summary: 'The indexes and the limits of this server',
    gives: 'The indexes, in the order given to the server.',
  },
  count: {
    path: `${INDEX_PATH}/count`,
    summary: 'Count many patterns',
    gives: 'One count for each pattern, in order. Overlaps count; the empty pattern counts 0.',
    body: body(requests.countRequest, { patterns: ['the', 'quick brown'] }),
    refusals: [413],
  },
  search: {
    path: `${INDEX_PATH}/search`,
    summary: 'One page of hits, with snippets',
    gives:
      'The pages together hold each hit once. A page is sorted by document and offset; the order between ' +
      'pages is fixed for an index but is not text order.',
    body: body(requests.searchRequest, { pattern: 'the', limit: 2 }),
    refusals: [409, 413],
  },
  grep: {
    path: `${INDEX_PATH}/grep`,
    summary: 'One page of the lines that match',
    gives: 'In the order of the text; offset is where a line starts. A page ends early at the limit on text.',
    body: body(requests.grepRequest, { pattern: 'qu[a-z]+', regex: true }),
    refusals: [409, 413],
  },
  find: {
    path: `${INDEX_PATH}/find`,
    summary: 'One page of the documents that hold patterns',
    gives: 'By id. Each count is of the hits of all and any.',
    body: body(requests.findRequest, { all: ['quick', 'lazy'], none: ['cat'] }),
    refusals: [409, 413],
  },
  spans: {
    path: `${INDEX_PATH}/spans`,
    summary: 'The stretches of a text that occur in the corpus',
    gives: 'Bytes start up to end of the text occur count times.',
    body: body(requests.spansRequest, { text: 'She saw the quick brown fox.', minLength: 10 }),
    refusals: [413],
  },
  overlap: {
    path: `${INDEX_PATH}/overlap`,
    summary: 'How much of each text the corpus has, and where',
    gives: 'One item for each text, in order. A count-only index gives no sources.',
    body: body(requests.overlapRequest, { texts: ['She saw the quick brown fox.'], minLength: 10 }),
    refusals: [413],
  },
  next: {
    path: `${INDEX_PATH}/next`,
    summary: 'The bytes that follow a pattern',
    gives: 'Commonest first.',
    body: body(requests.nextRequest, { pattern: 'the ' }),
    refusals: [413],
  },
  continuations: {
    path: `${INDEX_PATH}/continuations`,
    summary: 'The commonest ways in which a prefix goes on',
    gives: 'Commonest first, and without the prefix.',
    body: body(requests.continuationsRequest, { prefix: 'the ', words: 2 }),
    refusals: [413],
  },
  documents: {
    path: `${INDEX_PATH}/documents`,
    summary: 'One page of the documents, or of those with a name',
    gives: 'By id. A page ends early at the limit on text.',
    parameters: requests.documentsParameters,
    refusals: [413],
  },
  document: {
    path: `${INDEX_PATH}/documents/:id`,
    summary: 'A document, or a range of it',
    gives: 'The exact bytes.',
    parameters: requests.rangeParameters,
    mediaType: 'application/octet-stream',
    refusals: [409, 413],
  },
  documentInfo: {
    path: `${INDEX_PATH}/documents/:id/info`,
    summary: 'The name, length and metadata of a document',
    gives: 'A missing name or missing metadata is null.',
  },
} satisfies Record<string, Operation>;

export type OperationId = keyof typeof operations;

export const OPERATIONS = Object.entries(operations) as [OperationId, Operation][];

export function methodOf(operation: Operation): 'GET' | 'POST' {
  return operation.body ? 'POST' : 'GET';
}
