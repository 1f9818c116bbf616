// The JSON answers. They describe the API and type the page, so nothing here may import Node's modules.
import { z } from 'zod';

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
  grep: z.object({
    lines: z.array(
      z.object({
        ...place,
        line: positive,
        text: z.string().describe('Without its line feed. Bytes that are not UTF-8 become U+FFFD.'),
        matches: z
          .array(z.object({ start: natural, end: natural }))
          .describe('In bytes from the start of the line.'),
      }),
    ),
    nextSkip,
  }),
  find: z.object({
    total,
    documents: z.array(z.object({ document: natural, name, count: natural })),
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

export type Answers = { [Id in keyof typeof ANSWERS]: z.output<(typeof ANSWERS)[Id]> };
