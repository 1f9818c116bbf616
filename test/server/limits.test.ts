import { Agent } from 'node:http';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { FmIndex } from '../../lib';
import { createApp } from '../../lib/server';
import { begin, call, DOCUMENTS, eventually, held, listen, naiveCount, send } from '../support/server';

const DOCS = '/v1/indexes/docs';
const THE = { patterns: ['the'] };
let docs: FmIndex;

beforeAll(async () => {
  docs = await FmIndex.build(DOCUMENTS);
});

test.each([
  ['bodyBytes', 20, 'count', THE],
  ['patterns', 3, 'count', { patterns: ['a', 'b', 'c'] }],
  ['patterns', 2, 'count', '{"p\\u0061tterns":["a","b"]}'],
  ['patternBytes', 5, 'search', { pattern: 'café' }],
  ['patternBytes', 3, 'next', { pattern: 'dGhl', encoding: 'base64' }],
  ['hits', 7, 'search', { pattern: 'e', limit: 7 }],
  ['hits', 2, 'spans', { text: 'quick brown|lazy dog', minLength: 8 }],
  ['textBytes', 25 + 'fox.txt'.length, 'search', { pattern: 'brown', context: 10 }],
  ['textBytes', 25 + 'fox.txt'.length, 'search', { pattern: 'br.wn', regex: true, context: 10, limit: 1 }],
  ['textBytes', 9 + 'fox.txt'.length, 'overlap', { texts: ['the quick'], minLength: 9 }],
  ['textBytes', 6, 'overlap', { texts: ['abc', 'def'] }],
  ['textBytes', 4, 'continuations', { prefix: 'quick', bytes: 4 }],
  ['textBytes', 'fox.txt{"year":1885}'.length, 'documents', undefined],
  ['hits', 2, 'overlap', { texts: ['the quick'], minLength: 9 }],
  ['hits', 3, 'overlap', { texts: ['a', 'b', 'c'] }],
  ['hits', 3, 'grep', { pattern: 'e', limit: 3 }],
  ['textBytes', 'fox.txt'.length, 'find', { pattern: 'brown' }],
  ['textBytes', 43 + 24 + 'fox.txt'.length, 'grep', { pattern: 'brown' }],
  ['hits', 3, 'documents?limit=3', undefined],
  ['queryBytes', 5, 'search', { pattern: 'br.wn', regex: true }],
  ['queryBytes', 5, 'count', { patterns: ['a', 'brown'], edits: 1 }],
  ['textBytes', 9, 'spans', { text: 'the quick' }],
  ['textBytes', 10, 'documents/0?start=3&end=13', undefined],
])('%s = %i is just enough for %s %j', async (key, enough, route, body) => {
  const withLimit = (value) =>
    call(createApp({ indexes: { docs }, limits: { [key]: value } }), `${DOCS}/${route}`, body);
  expect((await withLimit(enough)).status).toBe(200);
  expect(await withLimit(enough - 1)).toMatchObject({
    status: 413,
    body: {
      error: { code: 'ERR_TOO_LARGE', message: expect.stringContaining(`${key} limit is ${enough - 1}`) },
    },
  });
});

test('a body that is declared too long is refused before it is sent', async () => {
  const { url } = await listen(createApp({ indexes: { docs } }));
  const { request, answered } = begin(`${url}${DOCS}/count`, {
    method: 'POST',
    headers: { 'content-length': 2 ** 40 },
  });
  request.on('error', () => {}).flushHeaders();
  expect((await answered).status).toBe(413);
});

test('a chunked body is refused as it passes the limit, and the connection stays usable', async () => {
  const { url } = await listen(createApp({ indexes: { docs }, limits: { bodyBytes: '1K' } }));
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  const { request, answered } = begin(`${url}${DOCS}/count`, { method: 'POST', agent });
  request.write(' '.repeat(2000));
  expect((await answered).status).toBe(413);
  request.end(' '.repeat(500_000));
  expect((await send(`${url}${DOCS}/count`, THE, { agent })).status).toBe(200);
});

test.each([
  ['queuedRequests', 2],
  ['queuedBytes', 50],
])('past %s the server says when to retry, stays healthy, and recovers', async (key, value) => {
  const { index, signals, release } = held(docs);
  const app = createApp({ indexes: { docs: index }, limits: { [key]: value } });
  const waiting = [call(app, `${DOCS}/count`, THE), call(app, `${DOCS}/count`, THE)];
  await eventually(() => expect(signals).toHaveLength(2));
  expect(await call(app, `${DOCS}/count`, THE)).toMatchObject({
    status: 503,
    headers: { 'retry-after': '1' },
    body: { error: { code: 'ERR_BUSY', message: expect.stringContaining(key) } },
  });
  expect((await call(app, '/health')).status).toBe(200);
  release();
  for (const { body } of await Promise.all(waiting)) expect(body.counts).toEqual([naiveCount('the')]);
  expect((await call(app, `${DOCS}/count`, THE)).status).toBe(200);
});

test('a request that is larger than the whole queue runs when it is alone', async () => {
  const app = createApp({ indexes: { docs }, limits: { queuedBytes: 1 } });
  expect((await call(app, `${DOCS}/search`, { pattern: 'the' })).status).toBe(200);
});

test.each([
  ['count', THE],
  ['search', { pattern: 'the' }],
  ['spans', { text: 'the' }],
])('a client that disconnects cancels its %s', async (route, body) => {
  const { index, signals } = held(docs);
  const errors = [];
  const app = createApp({ indexes: { docs: index }, onError: (error) => errors.push(error) });
  const { url, listener } = await listen(app);
  const { request, answered } = begin(`${url}${DOCS}/${route}`, { method: 'POST' });
  request.end(JSON.stringify(body));
  await eventually(() => expect(signals).toHaveLength(1));
  request.destroy();
  await expect(answered).rejects.toThrow();
  await listener.settled();
  const metrics = (await call(app, '/metrics')).body;
  expect([signals[0].aborted, errors]).toEqual([true, []]);
  expect(metrics).toContain(`blockfm_requests_total{route="${route}",status="499"} 1\n`);
  expect(metrics).toContain('blockfm_queued_requests 0\n');
});

test.each([{}, { 'content-length': 100 }])('half a body with %j frees its place', async (headers) => {
  const errors = [];
  const app = createApp({ indexes: { docs }, onError: (error) => errors.push(error) });
  const { url, listener } = await listen(app);
  const { request, answered } = begin(`${url}${DOCS}/count`, { method: 'POST', headers });
  request.write('{"patterns":[');
  await eventually(async () =>
    expect((await call(app, '/metrics')).body).toMatch(/^blockfm_queued_bytes 1/m),
  );
  request.destroy();
  await expect(answered).rejects.toThrow();
  await listener.settled();
  expect((await call(app, '/metrics')).body).toContain('blockfm_queued_bytes 0\n');
  expect(errors).toEqual([]);
});
