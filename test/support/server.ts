import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';
import { Listener } from '../../lib/server/listener';

export const HOSTILE = `<script>window.hacked = 1</script><img src=x onerror="window.hacked = 1"></pre>&amp;`;

export const DOCUMENTS = [
  { name: 'fox.txt', text: 'the quick brown fox jumps over the lazy dog', metadata: { year: 1885 } },
  { name: `<script>window.hacked = 1</script>.html`, text: HOSTILE.repeat(30) },
  { text: 'naïve café, 日本語のテキスト 🦊 and the end' },
  { name: 'bytes', text: Buffer.from(Array.from({ length: 512 }, (_, i) => i % 256)) },
  { name: 'empty', text: '' },
];

/** Every hit, by `Buffer#indexOf`. */
export function naiveHits(pattern, documents = DOCUMENTS) {
  const needle = Buffer.from(pattern);
  if (needle.length === 0) return [];
  return documents.flatMap(({ text }, document) => {
    const bytes = Buffer.from(text);
    const hits = [];
    for (let offset = bytes.indexOf(needle); offset >= 0; offset = bytes.indexOf(needle, offset + 1)) {
      hits.push({ document, offset });
    }
    return hits;
  });
}

export function naiveCount(pattern, documents = DOCUMENTS) {
  return naiveHits(pattern, documents).length;
}

/** Calls an app with no socket. With a body, it is a POST; a plain object or an array is sent as JSON. */
export async function call(app, path, body?, init = {}) {
  const isValue = body?.constructor === Object || Array.isArray(body);
  const method = body === undefined ? 'GET' : 'POST';
  const sent = isValue ? JSON.stringify(body) : body;
  const response = await app.request(path, { method, body: sent, duplex: 'half', ...init });
  return answer(response.status, Object.fromEntries(response.headers), await response.arrayBuffer());
}

function answer(status, headers, data) {
  const bytes = Buffer.from(data);
  const isJson = headers['content-type'] === 'application/json';
  return { status, headers, bytes, body: isJson ? JSON.parse(bytes.toString()) : bytes.toString() };
}

/** A request over a socket that the caller writes and ends. Unlike `fetch`, it can set Host. */
export function begin(url, options = {}) {
  const request = httpRequest(url, { agent: false, ...options });
  const answered = once(request, 'response').then(async ([response]) =>
    answer(response.statusCode, response.headers, await buffer(response)),
  );
  return { request, answered };
}

export function send(url, body?, options = {}) {
  const { request, answered } = begin(url, { method: body === undefined ? 'GET' : 'POST', ...options });
  request.end(JSON.stringify(body));
  return answered;
}

/** Serves an app on a free loopback port until the test ends. */
export async function listen(app) {
  const listener = new Listener(app);
  const port = await listener.listen('127.0.0.1', 0, console.error);
  onTestFinished(async () => {
    listener.cutOff();
    await listener.stop();
  });
  return { url: `http://127.0.0.1:${port}`, listener };
}

/** The index with some of its members replaced. */
export function overriding(index, members) {
  return new Proxy(index, {
    get(target, key) {
      const value = key in members ? members[key] : target[key];
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
}

/** An index whose async queries wait for `release()` or for their signal. `signals` has one for each call. */
export function held(index) {
  const signals = [];
  let release = () => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  const hold = (method) => async (input, options) => {
    signals.push(options.signal);
    await Promise.race([released, once(options.signal, 'abort')]);
    return index[method](input, options);
  };
  const methods = ['countManyAsync', 'searchAsync', 'sharedSpansAsync'];
  return { index: overriding(index, Object.fromEntries(methods.map((m) => [m, hold(m)]))), signals, release };
}

export function eventually(check) {
  return vi.waitFor(check, { timeout: 30_000, interval: 10 });
}

/** Starts the built `blockfm serve` on a free port. It is killed when the test ends. */
export function spawnServe(args, env = {}) {
  const main = join(__dirname, '../../dist/cli/main.js');
  const child = spawn(process.execPath, [main, 'serve', '--port', '0', ...args], {
    env: { ...process.env, BLOCKFM_TOKEN: undefined, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (chunk) => {
      output[name] += chunk;
    });
  }
  const exited = once(child, 'close').then(([code, signal]) => code ?? signal);
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  return { child, output, exited };
}

export async function startServe(args, env = {}) {
  const server = spawnServe(args, env);
  await Promise.race([once(server.child.stdout, 'data'), server.exited]);
  const url = /http:\/\/\S+/.exec(server.output.stdout)?.[0].replace(/\/$/, '');
  if (url === undefined) throw new Error(`the server did not start: ${server.output.stderr}`);
  return { ...server, url };
}
