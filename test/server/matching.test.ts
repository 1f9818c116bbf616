import { beforeAll, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { createApp } from '../../lib/server';
import { call } from '../support/server';

const TEXTS = ['The cat and the Hat sat; THE CAT spat.\nthat cot', 'ttGACGTaaccgtc', 'a cut, a coat'];
let app: ReturnType<typeof createApp>;
let docs: FmIndex;
const ask = (route, body) => call(app, `/v1/indexes/docs/${route}`, body);

/** Where the expression matches, by V8. The texts are ASCII. */
function starts(source, flags = '') {
  return TEXTS.flatMap((text, document) =>
    [...text.matchAll(new RegExp(`(?=${source})`, `g${flags}`))].map(({ index }) => [document, index]),
  );
}

beforeAll(async () => {
  docs = await FmIndex.build(TEXTS);
  app = createApp({ indexes: { docs } });
});

test.each([
  ['the', { ignoreCase: true }, starts('the', 'i')],
  ['the', { ignoreCase: false }, starts('the')],
  ['[a-z]+at\\b', { regex: true }, starts('[a-z]+at\\b')],
  ['\\p{Lu}[\\P{Lu}\\P{Lu}]', { regex: true }, starts('[A-Z][^A-Z]')],
  ['(?i)c.t', { regex: true }, starts('c.t', 'i')],
  ['cat', { mismatches: 1 }, starts('.at|c.t|ca.', 's')],
  ['cobat', { edits: 1 }, starts('coat')],
  ['GACGK', { dna: true }, starts('gacg[gt]|[ac]cgtc', 'i')],
  ['GACGK', { dna: true, strand: '-' }, starts('[ac]cgtc', 'i')],
])('count and the pages of search find %s with %j', async (pattern, options, expected) => {
  const counts = [expected.length];
  expect((await ask('count', { ...options, patterns: [pattern] })).body).toEqual({ counts });
  const encoded = { patterns: [btoa(pattern)], encoding: 'base64', ...options };
  expect((await ask('count', encoded)).body).toEqual({ counts });
  const hits = [];
  for (let skip = 0; skip !== null; ) {
    const { body } = await ask('search', { pattern, ...options, limit: 2, skip });
    expect(body.total).toBe(expected.length);
    hits.push(...body.hits);
    skip = body.nextSkip;
  }
  expect(hits.map(({ document, offset }) => [document, offset]).sort()).toEqual(expected.toSorted());
  for (const { document, offset, length, match } of hits)
    expect(match).toBe(TEXTS[document].slice(offset, offset + length));
});

test.each([
  ['a(', { regex: true }, 400, /wrong at character/],
  ['(a)\\1', { regex: true }, 400, /backreference/],
  ['a', { regex: true, edits: 1 }, 400, /not to a regular expression/],
  ['/w==', { regex: true, encoding: 'base64' }, 400, /must be UTF-8/],
  ['a', { mismatches: 4 }, 400, /mismatches must be an integer from 0 to 3, but got 4/],
  ['a', { mismatches: 1, edits: 1 }, 400, /not both/],
  ['a', { strand: '+' }, 400, /only with dna/],
  ['a', { ignoreCase: 'yes' }, 400, /ignoreCase must be true or false/],
  ['AC GT', { dna: true }, 400, /IUPAC/],
  ['\\p{L}\\p{M}\\p{N}\\p{P}\\P{S}', { regex: true }, 413, /4 different Unicode properties/],
  ['a\\p{Nothing}', { regex: true }, 400, /at character \d+/],
  ['(a{1000}){100}', { regex: true }, 413, /more than 32768 edges/],
])('%s with %j is a %i', async (pattern, options, status, cause) => {
  const answers = [
    await ask('count', { patterns: [pattern], ...options }),
    await ask('search', { pattern, ...options }),
    await ask('grep', { pattern, ...options }),
    await ask('find', { pattern, ...options }),
  ];
  for (const answer of answers)
    expect(answer).toMatchObject({ status, body: { error: { message: expect.stringMatching(cause) } } });
});

test('a query past the limit on work is refused', async () => {
  const large = await FmIndex.build(Array.from({ length: 20_000 }, (_, i) => i * i).join(' '));
  const strict = createApp({ indexes: { large }, limits: { workBytes: 100 } });
  const { body } = await call(strict, '/v1/indexes/large/count', { patterns: ['\\d+ \\d+ '], regex: true });
  expect(body.error.message).toMatch(/too broad.*workBytes limit is 100/);
});
