import { execFileSync } from 'node:child_process';
import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildParts, FmIndex } from '../../lib';
import { scratchFolder } from '../support/scratch';
import { begin, eventually, send, spawnServe, startServe } from '../support/server';

/** An index in which `ab` occurs `times` times. */
async function writeIndex(times, path = join(scratchFolder(), 'docs.fmi')) {
  (await FmIndex.build('ab '.repeat(times), { path })).close();
  return path;
}

async function countAb(url, name = 'docs', options = {}) {
  const { status, body } = await send(`${url}/v1/indexes/${name}/count`, { patterns: ['ab'] }, options);
  return status === 200 ? body.counts[0] : body.error.code;
}

/** A count request that the server has taken on, and that ends when `finish` is called. */
async function halfSent(url) {
  const agent = new Agent({ keepAlive: true });
  const { request, answered } = begin(`${url}/v1/indexes/docs/count`, { method: 'POST', agent });
  answered.catch(() => {});
  request.write('{"patterns":');
  await eventually(async () => expect((await send(`${url}/metrics`)).body).toContain('queued_requests 1\n'));
  return { answered, finish: () => request.end('["ab"]}') };
}

test('it serves files and folders by name, on loopback only and to no foreign host', async () => {
  const folder = join(scratchFolder(), 'shards.v2');
  mkdirSync(folder);
  await writeIndex(2, join(folder, 'a.fmi'));
  await writeIndex(5, join(folder, 'b.fmi'));
  const { url, output } = await startServe([await writeIndex(3), `${folder}/`, '--allow-host', 'proxy.test']);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:[1-9]\d*$/);
  expect([await countAb(url), await countAb(url, 'shards.v2')]).toEqual([3, 7]);
  expect(await countAb(url, 'docs', { headers: { host: 'localhost:1' } })).toBe(3);
  expect(await countAb(url, 'docs', { headers: { host: 'proxy.test' } })).toBe(3);
  expect(await countAb(url, 'docs', { headers: { host: 'foreign.test' } })).toBe('ERR_FORBIDDEN_HOST');
  expect(output.stderr).toBe('');
});

test('the token comes from the environment, and the limits from flags', async () => {
  const args = [
    await writeIndex(3),
    '--max-body-bytes',
    '2K',
    '--max-hits',
    '9',
    '--threads',
    '1',
    '--preload',
  ];
  const { url } = await startServe(args, { BLOCKFM_TOKEN: 's3cret' });
  const options = { headers: { authorization: 'Bearer s3cret' } };
  expect([await countAb(url), await countAb(url, 'docs', options)]).toEqual(['ERR_UNAUTHORIZED', 3]);
  const { limits } = (await send(`${url}/v1/indexes`, undefined, options)).body;
  expect(limits).toMatchObject({ bodyBytes: 2048, hits: 9, patterns: 1_000_000 });
});

test.each([
  [{}, true],
  [{ BLOCKFM_TOKEN: 's3cret' }, false],
])('beyond loopback with %j, a warning: %s', async (env, warns) => {
  const { child, output, exited } = await startServe([await writeIndex(1), '--host', '0.0.0.0'], env);
  child.kill('SIGTERM');
  await exited;
  expect(/warning: .*BLOCKFM_TOKEN/.test(output.stderr)).toBe(warns);
});

test.each([
  [['--port', '70000'], {}, 2, /--port/],
  [['--host', ''], {}, 2, /--host/],
  [['--max-body-bytes', 'lots'], {}, 2, /--max-body-bytes/],
  [['--allow-host', 'a.test:80'], {}, 2, /--allow-host/],
  [['elsewhere/docs.fmi'], {}, 2, /both be named 'docs'/],
  [[], { BLOCKFM_TOKEN: '' }, 2, /BLOCKFM_TOKEN .* is empty/],
  [['missing.fmi'], {}, 1, /missing\.fmi/],
])('it does not start with %j %j', async (args, env, status, cause) => {
  const { output, exited } = spawnServe([await writeIndex(1), ...args], env);
  expect([await exited, output.stdout]).toEqual([status, '']);
  expect(output.stderr).toMatch(cause);
});

test('a port that is taken is named', async () => {
  const path = await writeIndex(1);
  const { port } = new URL((await startServe([path])).url);
  const { output, exited } = spawnServe([path, '--port', port]);
  expect(await exited).toBe(1);
  expect(output.stderr).toContain(port);
});

describe.skipIf(process.platform === 'win32')('signals', () => {
  test.each(['SIGTERM', 'SIGINT'])('%s finishes the request in flight', async (signal) => {
    const { url, child, output, exited } = await startServe([await writeIndex(3)]);
    const { answered, finish } = await halfSent(url);
    child.kill(signal);
    await eventually(() => expect(output.stderr).toContain('stopping'));
    finish();
    expect(await answered).toMatchObject({ body: { counts: [3] }, headers: { connection: 'close' } });
    expect(await exited).toBe(0);
  });

  test.each([
    ['the grace period', ['--grace', '0'], 1],
    ['a second signal', [], 2],
  ])('%s cuts off a request that never ends', async (_, args, signals) => {
    const { url, child, output, exited } = await startServe([await writeIndex(3), ...args]);
    const { answered } = await halfSent(url);
    for (let i = 0; i < signals; i++) {
      child.kill('SIGTERM');
      await eventually(() => expect(output.stderr).toContain('stopping'));
    }
    await expect(answered).rejects.toThrow();
    expect(await exited).toBe(1);
    expect(output.stderr).toContain('cut off 1 request');
  });

  test('SIGHUP swaps the index under load with no failed request', async () => {
    const path = await writeIndex(1);
    const { url, child } = await startServe([path]);
    const early = await halfSent(url);
    let running = true;
    const clients = Array.from({ length: 4 }, async () => {
      const seen = [];
      while (running) seen.push(await countAb(url));
      return seen;
    });
    for (let times = 2; times <= 5; times++) {
      await writeIndex(times, path);
      child.kill('SIGHUP');
      await eventually(async () => expect(await countAb(url)).toBe(times));
    }
    running = false;
    for (const seen of await Promise.all(clients)) expect(seen).toEqual(seen.filter(Number.isInteger).sort());
    early.finish();
    expect((await early.answered).body).toEqual({ counts: [1] });
    if (process.platform === 'linux') {
      const mappings = () => readFileSync(`/proc/${child.pid}/maps`, 'utf8');
      await eventually(() => expect(mappings()).not.toContain('docs.fmi (deleted)'));
    }
  });

  test('SIGHUP keeps the old index while the new one is missing, foreign or damaged', async () => {
    const path = await writeIndex(3);
    const good = await writeIndex(50_000);
    const { url, child, output } = await startServe([path]);
    const damaged = readFileSync(good);
    damaged[damaged.length >> 1] ^= 1;
    for (const content of [undefined, 'not an index', damaged]) {
      rmSync(path, { force: true });
      if (content) writeFileSync(path, content);
      output.stderr = '';
      child.kill('SIGHUP');
      await eventually(() => expect(output.stderr).toContain('kept the old index docs'));
      expect(await countAb(url)).toBe(3);
    }
    copyFileSync(good, `${path}.new`);
    renameSync(`${path}.new`, path);
    child.kill('SIGHUP');
    await eventually(async () => expect(await countAb(url)).toBe(50_000));
  });

  test('SIGHUP finds a new file in a folder, even with nobody reading the log', async () => {
    const folder = join(scratchFolder(), 'docs');
    mkdirSync(folder);
    await writeIndex(2, join(folder, 'a.fmi'));
    const { url, child } = await startServe([folder]);
    child.stderr.destroy();
    await writeIndex(5, join(folder, 'b.fmi'));
    child.kill('SIGHUP');
    await eventually(async () => expect(await countAb(url)).toBe(7));
  });

  test('SIGHUP reloads a folder of parts, unless it has lost one', async () => {
    const [input, folder] = ['input.jsonl', 'docs'].map((name) => join(scratchFolder(), name));
    const build = (records) => {
      writeFileSync(input, '{"text":"ab"}\n'.repeat(records));
      return buildParts(input, { folder, partSize: 28 });
    };
    await build(4);
    const { url, child, output } = await startServe([folder]);
    const lost = readdirSync(folder).find((name) => name.endsWith('.fmi'));
    rmSync(join(folder, lost));
    child.kill('SIGHUP');
    await eventually(() => expect(output.stderr).toContain('kept the old index docs'));
    expect(output.stderr).toContain(lost);
    expect(await countAb(url)).toBe(4);
    await build(6);
    child.kill('SIGHUP');
    await eventually(async () => expect(await countAb(url)).toBe(6));
  });
});

test.each([
  ['blockfm', false],
  ['./dist/cli/serve.js', false],
  ['blockfm/server', true],
])('requiring %s loads Hono: %s', (entry, loads) => {
  const script = `require('${entry}'); Object.keys(require.cache).some((file) => /[\\\\/]@?hono[\\\\/]/.test(file))`;
  const printed = execFileSync(process.execPath, ['-p', script], { cwd: join(__dirname, '../..') });
  expect(JSON.parse(printed.toString())).toBe(loads);
});
