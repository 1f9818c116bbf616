import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { connect } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { Hono } from 'hono';
import { expect, test } from 'vitest';
import { listen, send } from '../support/server';

const LARGE = Buffer.alloc(2 ** 25, 'x');
const app = new Hono().get('/', (c) => c.text('small')).get('/large', () => new Response(LARGE));

test('a stop closes idle connections, but waits for a slow reader to get its whole answer', async () => {
  const { url, listener } = await listen(app);
  const silent = connect(Number(new URL(url).port), '127.0.0.1').resume();
  await send(url, undefined, { agent: new Agent({ keepAlive: true }) });
  const [unread] = await once(get(`${url}/large`, { agent: new Agent({ keepAlive: true }) }), 'response');

  const stopped = listener.stop();
  await once(silent, 'close');
  expect((await buffer(unread)).length).toBe(LARGE.length);
  await stopped;
});

test('a Host that cannot be parsed gets a JSON error too', async () => {
  const { url } = await listen(app);
  const answer = await send(url, undefined, { headers: { host: 'a b' } });
  expect(answer).toMatchObject({ status: 400, body: { error: { code: 'ERR_BAD_REQUEST' } } });
});
