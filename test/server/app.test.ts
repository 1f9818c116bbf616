import { Hono } from 'hono';
import { beforeAll, describe, expect, test } from 'vitest';
import { FmIndex, FmIndexError } from '../../lib';
import { createApp } from '../../lib/server';
import { resolveHost } from '../../lib/server/service';
import { call, DOCUMENTS, naiveCount, overriding } from '../support/server';

const COUNT = '/v1/indexes/docs/count';
const THE = { patterns: ['the'] };
let docs: FmIndex;

beforeAll(async () => {
  docs = await FmIndex.build(DOCUMENTS);
});

describe('a token', () => {
  const status = async (path, authorization?, body?) => {
    const app = createApp({ indexes: { docs }, token: 's3cret' });
    return (await call(app, path, body, { headers: authorization ? { authorization } : {} })).status;
  };

  test.each([
    undefined,
    'Bearer',
    'Bearer s3cre',
    'Bearer s3crett',
    'Bearer S3CRET',
    'Basic s3cret',
    's3cret',
  ])('refuses %j', async (header) => expect(await status(COUNT, header, THE)).toBe(401));

  test('lets its bearer in', async () => {
    expect(await status(COUNT, 'Bearer s3cret', THE)).toBe(200);
    expect(await status('/metrics', 'bearer s3cret')).toBe(200);
  });

  test('hides which indexes there are, but not the page or the health', async () => {
    for (const path of ['/v1/indexes', '/metrics', '/v1/indexes/other/documents/0']) {
      expect(await status(path)).toBe(401);
    }
    for (const path of ['/', '/health']) expect(await status(path)).toBe(200);
  });
});

describe('allowed hosts', () => {
  test.each([
    [{ host: 'localhost:8080' }, 200],
    [{ host: 'LOCALHOST' }, 200],
    [{ host: '[::1]:80', origin: 'http://[::1]:80' }, 200],
    [{ host: 'foreign.test' }, 403],
    [{ host: 'localhost.foreign.test' }, 403],
    [{ host: 'localhost:80@foreign.test' }, 403],
    [{ host: 'localhost', origin: 'https://foreign.test' }, 403],
    [{ host: 'localhost', origin: 'null' }, 403],
  ])('%j is a %i', async (headers, status) => {
    const app = createApp({ indexes: { docs }, allowedHosts: ['localhost', '[::1]'] });
    expect((await call(app, COUNT, THE, { headers })).status).toBe(status);
    expect((await call(app, '/', undefined, { headers })).status).toBe(status);
  });

  test('are checked on any loopback address, and beyond it only when some are named', async () => {
    for (const host of ['127.0.0.2', '0:0:0:0:0:0:0:1', '::ffff:127.0.0.1']) {
      expect(await resolveHost(host, [])).toMatchObject({ loopback: true, allowedHosts: expect.any(Array) });
    }
    for (const host of ['0.0.0.0', '::']) {
      expect(await resolveHost(host, [])).toMatchObject({ loopback: false, allowedHosts: undefined });
      expect((await resolveHost(host, ['search.test'])).allowedHosts).toContain('search.test');
    }
  });
});

describe('mounted in another app', () => {
  test('it answers under a prefix, with its own errors', async () => {
    const parent = new Hono().route('/tools/fm', createApp({ indexes: { docs } }));
    expect((await call(parent, `/tools/fm${COUNT}`, THE)).body).toEqual({ counts: [naiveCount('the')] });
    expect((await call(parent, `/tools/fm${COUNT}`, {})).body.error.code).toBe('ERR_BAD_REQUEST');
    expect((await call(parent, '/tools/fm')).headers['content-type']).toMatch(/^text\/html/);
  });

  test("it leaves the parent's routes alone", async () => {
    const parent = new Hono().route('/', createApp({ indexes: { docs }, token: 't', allowedHosts: [] }));
    parent.get('/v1/own', (c) => c.text('own'));
    expect(await call(parent, '/v1/own')).toMatchObject({ status: 200, body: 'own' });
  });

  test('it works after a middleware that has read the body', async () => {
    const parent = new Hono().use(async (c, next) => {
      await c.req.text();
      await next();
    });
    parent.route('/', createApp({ indexes: { docs } }));
    expect((await call(parent, COUNT, THE)).body).toEqual({ counts: [naiveCount('the')] });
  });
});

test('a Map of indexes can change while the app runs', async () => {
  const indexes = new Map();
  const app = createApp({ indexes });
  expect((await call(app, COUNT, THE)).status).toBe(404);
  indexes.set('docs', docs);
  expect((await call(app, COUNT, THE)).status).toBe(200);
});

test.each([
  [new FmIndexError('ERR_CORRUPT', '/private/docs.fmi is damaged'), 'ERR_CORRUPT'],
  [new TypeError('/private/docs.fmi'), 'ERR_INTERNAL'],
])('the cause of a 500 goes to onError and not to the client', async (error, code) => {
  const seen = [];
  const failing = overriding(docs, { countManyAsync: () => Promise.reject(error) });
  const app = createApp({ indexes: { docs: failing }, onError: (cause) => seen.push(cause) });
  const { status, body } = await call(app, COUNT, THE);
  expect([status, body.error.code, seen]).toEqual([500, code, [error]]);
  expect(body.error.message).not.toContain('private');
});

test("a bound of the library's own is a 413", async () => {
  const error = new FmIndexError('ERR_TOO_LARGE', 'too many hits');
  const app = createApp({
    indexes: { docs: overriding(docs, { searchAsync: () => Promise.reject(error) }) },
  });
  const { status, body } = await call(app, '/v1/indexes/docs/search', { pattern: 'the' });
  expect([status, body.error.message]).toEqual([413, error.message]);
});

test('metrics count requests and patterns, in the Prometheus format', async () => {
  const app = createApp({ indexes: { docs, 'a"b\\\n': docs } });
  await call(app, COUNT, { patterns: ['a', 'b', 'c'] });
  await call(app, COUNT, THE);
  await call(app, '/v1/indexes/made-up/count', THE);
  await call(app, '/made-up');
  const { body } = await call(app, '/metrics');
  const lines = body.trimEnd().split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'blockfm_requests_total{route="count",status="200"} 2',
      'blockfm_requests_total{route="count",status="404"} 1',
      'blockfm_request_duration_seconds_bucket{route="count",le="+Inf"} 3',
      'blockfm_request_duration_seconds_count{route="count"} 3',
      'blockfm_patterns_total{index="docs"} 4',
      'blockfm_queued_requests 0',
      'blockfm_queued_bytes 0',
      String.raw`blockfm_index_documents{index="a\"b\\\n"} 5`,
    ]),
  );
  for (const line of lines) expect(line).toMatch(/^# (HELP|TYPE) \w+ .|^\w+(\{.+\})? [\d.e-]+$/);
  expect(body).not.toContain('made-up');
});

test('bad options are named', () => {
  const create = (options) => () => createApp({ indexes: { docs }, ...options });
  expect(() => createApp(undefined)).toThrow(/indexes must be an object or a Map/);
  expect(create({ indexes: docs })).toThrow(/indexes must be an object or a Map/);
  expect(create({ indexes: { docs: Promise.resolve(docs) } })).toThrow(/'docs' must be an open FmIndex/);
  expect(create({ indexes: { '..': docs } })).toThrow(/cannot be named '..'/);
  expect(create({ tokn: 'x' })).toThrow(/unknown option 'tokn'/);
  expect(create({ token: '' })).toThrow(/token .* is empty/);
  expect(create({ allowedHosts: ['http://a.test'] })).toThrow(/allowedHosts\[0\] must be a host name/);
  expect(create({ limits: { body: 1 } })).toThrow(/unknown option 'body'/);
  expect(create({ limits: { bodyBytes: '1T' } })).toThrow(/limits.bodyBytes must be an integer from 1/);
  expect(create({ threads: 0 })).toThrow(RangeError);
});
