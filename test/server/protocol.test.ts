import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, test, vi } from 'vitest';
import { FmIndex } from '../../lib';
import { filesOf } from '../../lib/fm-index';
import { createApp } from '../../lib/server';
import { Service } from '../../lib/server/service';
import { begin, call, DOCUMENTS, eventually, listen, naiveCount } from '../support/server';

const COUNT = '/v1/indexes/docs/count';
let docs: FmIndex;

beforeAll(async () => {
  docs = await FmIndex.build(DOCUMENTS);
});

const serve = (options = {}) => listen(createApp({ indexes: { docs }, ...options }));
const socketTo = (url) => connect(Number(new URL(url).port), '127.0.0.1');

test.each([
  [COUNT, 413],
  ['/v1/indexes/other/count', 404],
])('a client that reads only after it has sent everything to %s gets its %i', async (path, status) => {
  const { url } = await serve({ limits: { bodyBytes: 100 } });
  // More than the system's buffers hold, so that the server must read it.
  const body = Buffer.alloc(80 * 2 ** 20, ' ');
  const socket = socketTo(url);
  socket.write(
    `POST ${path} HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Length: ${body.length}\r\n\r\n`,
  );
  await once(socket, 'readable');
  await new Promise((resolve, reject) => socket.write(body, (error) => (error ? reject(error) : resolve(0))));
  expect(await text(socket)).toMatch(new RegExp(`^HTTP/1.1 ${status} .*\\{"error":.*\\}$`, 's'));
});

test.each([
  [100, ['continue', 200]],
  [2 ** 21, ['continue', 200]],
  [2 ** 23, [413]],
])('Expect: 100-continue with %i bytes gets %j', async (length, expected) => {
  const { url } = await serve({ limits: { bodyBytes: '4M' } });
  const headers = { expect: '100-continue', 'content-length': length };
  const { request, answered } = begin(url + COUNT, { method: 'POST', headers });
  const seen = [];
  request
    .on('error', () => {})
    .on('continue', () => {
      seen.push('continue');
      request.end('{"patterns":["the"]}'.padEnd(length));
    });
  const { status } = await answered;
  expect([...seen, status]).toEqual(expected);
});

test('a health check by HTTP/1.0 needs no Host', async () => {
  const socket = socketTo((await serve({ allowedHosts: ['localhost'] })).url);
  socket.write('GET /health HTTP/1.0\r\n\r\n');
  expect(await text(socket)).toMatch(/^HTTP\/1.1 200 .*"ok"/s);
});

test.each(['/', '/health', '/metrics', '/openapi.json'])('POST %s is a 405', async (path) => {
  const answer = await call(createApp({ indexes: {} }), path, {});
  expect(answer).toMatchObject({ status: 405, headers: { allow: 'GET, HEAD' } });
});

test('a coding is named in any letter case', async () => {
  const headers = { 'content-encoding': 'Identity' };
  const { body } = await call(createApp({ indexes: { docs } }), COUNT, { patterns: ['the'] }, { headers });
  expect(body).toEqual({ counts: [naiveCount('the')] });
});

test("the metrics spell out control characters in an index's name", async () => {
  const { body } = await call(createApp({ indexes: { 'a\x1b[2J\r\u202e': docs } }), '/metrics');
  expect(body).toContain(String.raw`blockfm_index_documents{index="a\\u001b[2J\\u000d\\u202e"} 5`);
});

test("a stop cancels a reload's verification", async () => {
  const [old, fresh] = [await FmIndex.build('old'), await FmIndex.build('fresh')];
  const files = filesOf(fresh);
  const verify = files.verify.bind(files);
  const endless = vi.spyOn(files, 'verify').mockImplementation(async (signal) => {
    await once(signal, 'abort');
    return verify(signal);
  });
  const opened = [old, fresh];
  const log = vi.fn();
  const sources = new Map([['docs', async () => opened.shift()]]);
  const service = new Service({ sources, host: '127.0.0.1', port: 0, extraHosts: [], log });
  await service.start();
  service.reload();
  await eventually(() => expect(endless).toHaveBeenCalled());
  await service.stop();
  expect(() => fresh.count('f')).toThrow(/closed/);
  expect(log).not.toHaveBeenCalled();
});
