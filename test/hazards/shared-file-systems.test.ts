import { readdirSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { FmIndex, FmIndexError } from '../../lib';
import { native } from '../../lib/addon/binding';
import { onPosix } from '../support/platform';
import { scratchFolder } from '../support/scratch';

vi.mock('node:os', async (original) => ({ ...(await original<object>()), hostname: vi.fn(() => 'here') }));
vi.mock('../../lib/addon/binding', async (original) => {
  const binding = await original<{ native: object }>();
  return { ...binding, native: { ...binding.native } };
});

afterEach(() => vi.restoreAllMocks());

/** Starts a write on a host whose locks no other sees. It stays unfinished until the result is called. */
async function startOn(host, write, text) {
  vi.spyOn(native, 'lockFile').mockReturnValue('locked');
  vi.mocked(hostname).mockReturnValue(host);
  let [begin, finish] = [() => {}, () => {}];
  const begun = new Promise<void>((resolve) => {
    begin = resolve;
  });
  async function* corpus() {
    yield text;
    await new Promise<void>((resolve) => {
      finish = resolve;
      begin();
    });
  }
  const writing = write(corpus());
  await begun;
  return async () => {
    finish();
    (await writing).close();
  };
}

async function textsIn(path) {
  using index = await FmIndex.open(path);
  return [...index.documents()].map(({ document }) => index.extract(document).toString());
}

onPosix("with locks local to each host, the index is always one writer's whole file", async () => {
  const folder = scratchFolder();
  const path = join(folder, 'a.fmi');
  const build = (corpus) => FmIndex.build(corpus, { path });
  const [first, second] = [await startOn('a', build, 'first'), await startOn('b', build, 'second')];
  await first();
  expect(await textsIn(path)).toEqual(['first']);
  await second();
  expect(await textsIn(path)).toEqual(['second']);
  expect(readdirSync(folder)).toEqual(['a.fmi']);
});

onPosix('an append notices that the index changed under it', async () => {
  const path = join(scratchFolder(), 'a.fmi');
  (await FmIndex.build('old', { path })).close();
  const append = (corpus) => FmIndex.append(path, corpus);
  const [first, second] = [await startOn('a', append, 'first'), await startOn('b', append, 'second')];
  await first();
  await expect(second()).rejects.toMatchObject({ code: 'ERR_CONFLICT' });
  expect(await textsIn(path)).toEqual(['old', 'first']);
});

test('an index is built and read where nothing can be mapped', async () => {
  vi.spyOn(native, 'mapFile').mockImplementation(() => {
    throw new FmIndexError('ERR_UNSUPPORTED', 'cannot map the index');
  });
  const path = join(scratchFolder(), 'a.fmi');
  (await FmIndex.build('text', { path })).close();
  expect(await textsIn(path)).toEqual(['text']);
});
