import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { createApp } from '../../lib/server';
import { call, DOCUMENTS, listen, naiveCount, naiveHits, send } from '../support/server';

const LONG = Buffer.from(Array.from({ length: 100_000 }, (_, i) => (i * i + (i >> 7)) % 251));
const ALL_BYTES = Buffer.concat(DOCUMENTS.map(({ text }) => Buffer.from(text)));
const bytePattern = fc
  .tuple(fc.nat(ALL_BYTES.length), fc.nat(8))
  .map(([at, length]) => ALL_BYTES.subarray(at, at + length));

let app: ReturnType<typeof createApp>;
const ask = async (route, body, name = 'docs') =>
  (await call(app, `/v1/indexes/${name}/${route}`, body)).body;

beforeAll(async () => {
  const docs = await FmIndex.build(DOCUMENTS);
  const counts = await FmIndex.build(DOCUMENTS, { countOnly: true });
  app = createApp({ indexes: { docs, counts, 'é 50%"': await FmIndex.build(LONG) } });
});

test('count agrees with a naive search, for text and for bytes', async () => {
  const property = fc.asyncProperty(fc.array(bytePattern), async (patterns) => {
    const strings = patterns.map(String);
    expect(await ask('count', { patterns: strings })).toEqual({ counts: strings.map((p) => naiveCount(p)) });
    const encoded = { patterns: patterns.map((p) => p.toString('base64')), encoding: 'base64' };
    expect(await ask('count', encoded)).toEqual({ counts: patterns.map((p) => naiveCount(p)) });
  });
  await fc.assert(property);
});

test('a body of several megabytes is counted in order', async () => {
  const { url } = await listen(app);
  const words = ['the', 'absent', '<script>', '🦊', '', 'hacked = 1"'];
  const expected = words.map((word) => naiveCount(word));
  const picks = Array.from({ length: 300_000 }, (_, i) => (i * i + (i >> 4)) % words.length);
  const { body } = await send(`${url}/v1/indexes/docs/count`, { patterns: picks.map((i) => words[i]) });
  expect(body.counts.join()).toBe(picks.map((i) => expected[i]).join());
});

test('the pages of a search hold each hit once', async () => {
  const property = fc.asyncProperty(bytePattern, fc.integer({ min: 7, max: 90 }), async (bytes, limit) => {
    const expected = naiveHits(bytes);
    const hits = [];
    for (let skip = 0; skip !== null; ) {
      const page = await ask('search', {
        pattern: bytes.toString('base64'),
        encoding: 'base64',
        limit,
        skip,
      });
      expect([page.total, page.hits.length]).toEqual([expected.length, Math.min(limit, page.total - skip)]);
      hits.push(...page.hits.map(({ document, offset }) => ({ document, offset })));
      skip = page.nextSkip;
    }
    expect(hits.sort((a, b) => a.document - b.document || a.offset - b.offset)).toEqual(expected);
  });
  await fc.assert(property, { numRuns: 30 });
});

test('a hit has its snippet and the name of its document', async () => {
  expect(await ask('search', { pattern: 'brown', context: 4 })).toEqual({
    total: 1,
    hits: [{ document: 0, name: 'fox.txt', offset: 10, before: 'ick ', match: 'brown', after: ' fox' }],
    nextSkip: null,
  });
  expect((await ask('search', { pattern: '🦊' })).hits).toMatchObject([{ name: null, match: '🦊' }]);
  expect(await ask('search', { pattern: 'brown', skip: 5 })).toEqual({ total: 1, hits: [], nextSkip: null });
});

test('spans gives the stretches that the corpus shares', async () => {
  const text = 'ÆØ quick brown fox ÆØ';
  const spans = [{ start: 4, end: 21, count: 1 }];
  expect(await ask('spans', { text, minLength: 10 })).toEqual({ spans });
  const encoded = { text: Buffer.from(text).toString('base64'), encoding: 'base64', minLength: 10 };
  expect(await ask('spans', encoded)).toEqual({ spans });
  expect(await ask('spans', { text })).toEqual({ spans: [] });
  expect(await ask('spans', { text: '' })).toEqual({ spans: [] });
});

test('next gives the bytes that follow', async () => {
  const expected = Array.from({ length: 256 }, (_, byte) => ({ byte, count: naiveCount([0x65, byte]) }));
  const { next } = await ask('next', { pattern: 'e' });
  expect(next[0].count).toBe(Math.max(...expected.map(({ count }) => count)));
  expect(next.sort((a, b) => a.byte - b.byte)).toEqual(expected.filter(({ count }) => count > 0));
});

test('a document comes back byte for byte, and never as a page', async () => {
  for (const [id, { text, name = null, metadata = null }] of DOCUMENTS.entries()) {
    const { bytes, headers } = await call(app, `/v1/indexes/docs/documents/${id}`);
    expect(bytes).toEqual(Buffer.from(text));
    expect(headers['content-type']).toBe('application/octet-stream');
    expect(headers['x-content-type-options']).toBe('nosniff');
    const info = await ask(`documents/${id}/info`, undefined);
    expect(info).toEqual({ document: id, name, length: bytes.length, metadata });
  }
});

test('any range of a long document, in an index with an awkward name', async () => {
  const path = `/v1/indexes/${encodeURIComponent('é 50%"')}/documents/0`;
  const property = fc.asyncProperty(fc.nat(LONG.length), fc.nat(LONG.length), async (a, b) => {
    const [start, end] = [Math.min(a, b), Math.max(a, b)];
    const { bytes } = await call(app, `${path}?start=${start}&end=${end}`);
    expect(bytes.equals(LONG.subarray(start, end))).toBe(true);
  });
  await fc.assert(property, { numRuns: 20 });
  expect((await call(app, `${path}?start=5`)).bytes.equals(LONG.subarray(5))).toBe(true);
});

test('a count-only index counts, and says why it cannot show text', async () => {
  expect(await ask('count', { patterns: ['the'] }, 'counts')).toEqual({ counts: [naiveCount('the')] });
  expect((await ask('search', { pattern: 'the' }, 'counts')).error.code).toBe('ERR_COUNT_ONLY');
  expect((await ask('documents/0', undefined, 'counts')).error.code).toBe('ERR_COUNT_ONLY');
});

test('the list of indexes', async () => {
  const shared = { documents: DOCUMENTS.length, textBytes: ALL_BYTES.length };
  expect((await call(app, '/v1/indexes')).body.indexes).toMatchObject([
    { name: 'docs', countOnly: false, ...shared },
    { name: 'counts', countOnly: true, ...shared },
    { name: 'é 50%"', documents: 1, textBytes: LONG.length },
  ]);
});

test.each([
  ['count', '', /not JSON/],
  ['count', '{"patterns":["a"]', /not JSON/],
  ['count', Buffer.from('{"patterns":["\xff"]}', 'latin1'), /not UTF-8/],
  ['count', ['a'], /the body must be a JSON object/],
  ['count', 'null', /the body must be a JSON object/],
  ['count', {}, /patterns must be an array of strings, but it is missing/],
  ['count', { patterns: 'a' }, /patterns must be an array/],
  ['count', { patterns: ['a', 7] }, /patterns\[1\] must be a string, but got 7/],
  ['count', { patterns: [{ constructor: { name: { toString: 1 } } }] }, /but got an object/],
  ['count', { patterns: [], path: 'other.fmi' }, /unknown field 'path'/],
  ['count', { patterns: [], encoding: 'hex' }, /encoding must be one of utf8, base64/],
  ['count', { patterns: ['YQ==', 'a b!'], encoding: 'base64' }, /patterns\[1\] is not base64/],
  ['search', { pattern: 'a', limit: 0 }, /limit must be an integer of 1 or more/],
  ['search', { pattern: 'a', skip: 1.5 }, /skip must be an integer/],
  ['search', { pattern: 'a', context: '4' }, /context must be a number/],
  ['spans', { text: 'a', minLength: 0 }, /minLength must be an integer/],
  ['next', { pattern: '!', encoding: 'base64' }, /pattern is not base64/],
  ['documents/-1', undefined, /the document id must be a whole number/],
  ['documents/0?start=44', undefined, /start must be an integer from 0 to 43/],
  ['documents/0?start=5&end=4', undefined, /end must be an integer from 5 to 43/],
  ['documents/0?end=', undefined, /end must be a whole number/],
  ['documents/0?from=1', undefined, /unknown parameter 'from'/],
])('400 for %s %j', async (route, body, cause) => {
  expect(await call(app, `/v1/indexes/docs/${route}`, body)).toMatchObject({
    status: 400,
    body: { error: { code: 'ERR_BAD_REQUEST', message: expect.stringMatching(cause) } },
  });
});

test('a body of countless values is refused unparsed, but punctuation in a string is text', async () => {
  for (const patterns of [Array(200_000).fill({}), Array(1_200_000).fill(0)]) {
    expect((await ask('count', { patterns })).error.message).toMatch(/far more objects, arrays or values/);
  }
  expect(await ask('spans', { text: '"{[:,\\'.repeat(100_000) })).toEqual({ spans: [] });
});

test('no JSON value in any field is blamed on the server', async () => {
  const value = fc.oneof(fc.jsonValue(), fc.maxSafeNat(), fc.constantFrom(2 ** 31, 2 ** 32, 1e300));
  const target = fc.constantFrom(
    ...['patterns', 'encoding'].map((field) => ['count', { patterns: ['e'] }, field]),
    ...['pattern', 'limit', 'skip', 'context'].map((field) => ['search', { pattern: 'e' }, field]),
    ...['text', 'minLength'].map((field) => ['spans', { text: 'the' }, field]),
    ...['regex', 'edits', 'strand'].map((field) => ['search', { pattern: 'e' }, field]),
    ...['texts', 'minLength', 'sources'].map((field) => ['overlap', { texts: ['the'], minLength: 2 }, field]),
    ...['prefix', 'words', 'bytes', 'limit'].map((field) => ['continuations', { prefix: 'the' }, field]),
    ['next', {}, 'pattern'],
  );
  const property = fc.asyncProperty(target, value, async ([route, body, field], given) => {
    const { status } = await call(app, `/v1/indexes/docs/${route}`, { ...body, [field]: given });
    expect([200, 400, 413]).toContain(status);
  });
  await fc.assert(property, { numRuns: 1000 });
});

test.each([
  ['/v1/indexes/other/documents/0', 404, 'ERR_UNKNOWN_INDEX'],
  ['/v1/indexes/constructor/documents/0', 404, 'ERR_UNKNOWN_INDEX'],
  ['/v1/indexes/..%2Fdocs.fmi/documents/0', 404, 'ERR_UNKNOWN_INDEX'],
  ['/v1/indexes/%E0%A4%A/documents/0', 404, 'ERR_UNKNOWN_INDEX'],
  ['/v1/indexes/docs/documents/5', 404, 'ERR_UNKNOWN_DOCUMENT'],
  ['/v1/nothing', 404, 'ERR_NOT_FOUND'],
  ['/v1/indexes/docs/count', 405, 'ERR_METHOD'],
])('GET %s is a %i', async (path, status, code) => {
  expect(await call(app, path)).toMatchObject({ status, body: { error: { code } } });
});

test('overlap gives what each text shares, and where from', async () => {
  const { items } = await ask('overlap', { texts: ['Æ|quick brown fox|', '', '|日本語の|'], minLength: 10 });
  const sources = [{ document: 0, name: 'fox.txt', offset: 4 }];
  expect(items).toMatchObject([
    {
      length: 19,
      covered: 15,
      longest: 15,
      spans: [{ start: 3, end: 18, count: 1, text: 'quick brown fox', sources }],
    },
    { length: 0, covered: 0, spans: [] },
    { covered: 12, spans: [{ sources: [{ document: 2, name: null }] }] },
  ]);
});

test('continuations gives what follows, commonest first', async () => {
  const words = ['end', 'lazy', 'quick'].map((text) => ({ text, count: 1 }));
  expect(await ask('continuations', { prefix: 'the ' }, 'counts')).toEqual({ continuations: words });
  const { continuations } = await ask('continuations', { prefix: 'w', bytes: 2, limit: 1 });
  expect(continuations).toEqual([{ text: '.h', count: naiveCount('w.h') }]);
  expect((await ask('continuations', { prefix: '', words: 1, bytes: 1 })).error.code).toBe('ERR_BAD_REQUEST');
});

test('the pages of the documents list each once, and a name finds its own', async () => {
  const all = DOCUMENTS.map(({ text, name = null, metadata = null }, document) => ({
    document,
    name,
    length: Buffer.byteLength(text),
    metadata,
  }));
  const list = (parameters) => ask(`documents?${new URLSearchParams(parameters)}`, undefined);
  expect(await list({ limit: 3 })).toEqual({ total: 5, documents: all.slice(0, 3), nextSkip: 3 });
  expect(await list({ limit: 3, skip: 3 })).toEqual({ total: 5, documents: all.slice(3), nextSkip: null });
  expect(await list({ name: all[1].name })).toEqual({ total: 1, documents: [all[1]], nextSkip: null });
  expect(await list({ name: '7' })).toEqual({ total: 0, documents: [], nextSkip: null });
});
