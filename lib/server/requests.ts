// Each request, defined once. The validation and openapi.json both come from here.
import { z } from 'zod';
import { DEFAULT_CONTEXT } from '../query/snippets';

export const DEFAULT_PAGE_ITEMS = 20;

const integer = (min: number, description: string) => z.int().min(min).describe(description);
const errorCount = (description: string) => z.int().min(0).max(3).optional().describe(description);
const flag = (description: string) => z.boolean().optional().describe(description);
const strings = z.array(z.string());

const encoding = z
  .enum(['utf8', 'base64'])
  .default('utf8')
  .describe('How the patterns or texts stand for bytes. Base64 may be standard or URL-safe, padded or not.');

const matching = z.object({
  encoding,
  regex: flag('Patterns are regular expressions, which may start with flags, as in (?ms).'),
  ignoreCase: flag('By Unicode simple case folding.'),
  mismatches: errorCount('Up to this many bytes may differ.'),
  edits: errorCount('Up to this many bytes may be inserted, deleted or changed. Not with mismatches.'),
  dna: flag('Patterns are of IUPAC codes, and match on both strands.'),
  strand: z.enum(['+', '-']).optional().describe('With dna, only this strand.'),
});

const paging = {
  // The default yields to a lower limit of the server's, so it is filled in later.
  limit: integer(1, 'Items in the page, at most.').optional().meta({ default: DEFAULT_PAGE_ITEMS }),
  skip: integer(0, 'The nextSkip of the page before.').default(0),
};

const minLength = (usual: number) => integer(1, 'The shortest stretch to report, in bytes.').default(usual);

export const countRequest = z.strictObject({ patterns: strings, ...matching.shape });

export const searchRequest = z.strictObject({
  pattern: z.string(),
  ...matching.shape,
  ...paging,
  context: integer(0, 'Bytes on each side of the match, at most.').default(DEFAULT_CONTEXT),
});

export const grepRequest = z.strictObject({
  pattern: z.string(),
  ...matching.shape,
  ...paging,
  context: integer(0, 'Lines before and after each matching line. They count as items of the page.').default(
    0,
  ),
});

export const findRequest = z.strictObject({
  pattern: z.string().optional().describe('What a document must hold. Not with all, any or none.'),
  all: strings.optional().describe('It must hold every one of these.'),
  any: strings.optional().describe('It must hold at least one of these.'),
  none: strings.optional().describe('It must hold none of these.'),
  within: integer(1, 'One hit of each of all must start inside a window of this many bytes.').optional(),
  ...matching.shape,
  ...paging,
});

export const spansRequest = z.strictObject({ text: z.string(), encoding, minLength: minLength(20) });

export const nextRequest = z.strictObject({ pattern: z.string(), encoding });

export const overlapRequest = z.strictObject({
  texts: strings,
  encoding,
  minLength: minLength(50),
  sources: integer(0, 'Places in the corpus to give for each span.').default(3),
});

export const continuationsRequest = z.strictObject({
  prefix: z.string(),
  encoding,
  words: integer(1, 'How many words to go on for. With neither words nor bytes, one.').optional(),
  bytes: integer(1, 'How many bytes to go on for. Not with words.').max(65_536).optional(),
  limit: paging.limit,
});

export const documentsParameters = z.strictObject({
  name: z.string().optional().describe('Only the documents with exactly this name.'),
  ...paging,
});

export const rangeParameters = z.strictObject({
  start: integer(0, 'The first byte.').default(0),
  end: integer(0, 'The byte after the last. Default: the length of the document.').optional(),
});

export type MatchingFields = z.output<typeof matching>;
export type Encoding = MatchingFields['encoding'];
