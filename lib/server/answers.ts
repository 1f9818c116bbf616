// The JSON answers. They describe the API and type the page; the server does not check its own output.
import { z } from 'zod';
import { DEFAULT_LIMITS } from './limits';
import { ERROR_STATUS } from './responses';

const natural = z.int().min(0);
const positive = z.int().min(1);
const name = z.string().nullable();
const nextSkip = natural.nullable().describe('Null on the last page.');
const total = natural.describe('Items in all pages.');
const place = { document: natural, name, offset: natural };
const span = { start: natural, end: natural, count: positive };
const documentInfo = z.object({
  document: natural,
  name,
  length: natural,
  metadata: z.unknown().describe('Any JSON value.'),
});

export const ANSWERS = {
  health: z.object({ status: z.literal('ok') }),
  openapi: z.looseObject({ openapi: z.string() }),
  indexes: z.object({
    indexes: z.array(
      z.object({
        name: z.string(),
        variant: z.string(),
        documents: natural,
        textBytes: natural,
        indexBytes: natural,
        bitsPerByte: z.number(),
        countOnly: z.boolean(),
      }),
    ),
    limits: z.object(Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((key) => [key, positive]))),
  }),
  count: z.object({ counts: z.array(natural) }),
  search: z.object({
    total,
    hits: z
      .array(
        z.object({
          ...place,
          before: z.string(),
          match: z.string(),
          after: z.string(),
          length: natural.optional().describe('With regex or a matching option: of the match, in bytes.'),
          errors: natural.optional().describe('With regex or a matching option: mismatches or edits.'),
          strand: z.enum(['+', '-']).optional().describe('With dna.'),
        }),
      )
      .describe('Snippets are decoded as UTF-8. For exact bytes, ask for a range of the document.'),
    nextSkip,
  }),
  spans: z.object({ spans: z.array(z.object(span)) }),
  overlap: z.object({
    items: z.array(
      z.object({
        length: natural,
        covered: natural.describe('Bytes that lie in at least one span.'),
        longest: natural,
        spans: z.array(z.object({ ...span, text: z.string(), sources: z.array(z.object(place)) })),
      }),
    ),
  }),
  next: z.object({ next: z.array(z.object({ byte: natural.max(255), count: positive })) }),
  continuations: z.object({ continuations: z.array(z.object({ text: z.string(), count: positive })) }),
  documents: z.object({ total, documents: z.array(documentInfo), nextSkip }),
  documentInfo,
};

export const errorAnswer = z.object({
  error: z.object({
    code: z
      .string()
      .meta({ description: 'Later releases may add codes.', examples: Object.keys(ERROR_STATUS) }),
    message: z.string().describe('The cause, for people to read.'),
  }),
});

export type Answers = { [Id in keyof typeof ANSWERS]: z.output<(typeof ANSWERS)[Id]> };
