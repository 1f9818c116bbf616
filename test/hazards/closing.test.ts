import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { runChild } from '../support/child';
import { naiveCount, naiveLocate, naiveSharedSpans } from '../support/oracle';
import { scratchFolder } from '../support/scratch';
import { wordyText } from '../support/texts';

const TEXT = wordyText(400_000);
const onLinux = test.runIf(process.platform === 'linux');

async function savedIndex() {
  const path = join(scratchFolder(), 'a.fmi');
  (await FmIndex.build([{ text: TEXT, name: 'text' }], { path })).close();
  return path;
}

test.each([false, true])('calls under way outlive close (preload %s)', async (preload) => {
  const path = await savedIndex();
  const index = await FmIndex.open(path, { preload });
  const [pattern, stretch] = [Buffer.from('e '), TEXT.subarray(5000, 5400)];
  const calls = Promise.all([
    index.countManyAsync(Array(100_000).fill('e ')),
    index.locateAsync(pattern),
    index.searchAsync(pattern),
    index.sharedSpansAsync(stretch),
    index.verify(),
    index.save(`${path}.copy`),
  ]);
  index.close();
  index.close();
  const [counts, hits, snippets, spans] = await calls;
  expect(new Set(counts)).toEqual(new Set([naiveCount([TEXT], pattern)]));
  expect(hits).toEqual(naiveLocate([TEXT], pattern));
  expect(snippets.map(({ name, offset }) => [name, offset])).toEqual(hits.map((hit) => ['text', hit.offset]));
  expect(spans).toEqual(naiveSharedSpans([TEXT], stretch, 20));
  using copy = await FmIndex.open(`${path}.copy`);
  await copy.verify();
});

test('every call after close gets ERR_CLOSED', async () => {
  const index = await FmIndex.build('banana');
  index[Symbol.dispose]();
  const path = join(scratchFolder(), 'a.fmi');
  const given = { countMany: ['a'], countManyAsync: ['a'], extract: 0, document: 0, save: path };
  const methods = Object.getOwnPropertyNames(FmIndex.prototype).filter(
    (name) => !['constructor', 'close'].includes(name),
  );
  expect(methods).toContain('count');
  for (const name of methods) {
    const call = async () => index[name](given[name] ?? 'a');
    await expect(call(), name).rejects.toMatchObject({ code: 'ERR_CLOSED' });
  }
});

test.each([
  ['locate', 'limit'],
  ['search', 'context'],
  ['sharedSpans', 'minLength'],
])('a getter that closes the index in the middle of %s', async (method, option) => {
  const index = await FmIndex.build('banana');
  const get = () => {
    index.close();
    return 1;
  };
  expect(() => index[method]('a', Object.defineProperty({}, option, { get }))).toThrow('the index is closed');
});

test('an index that is collected during its query still answers', async () => {
  const body = `
    const counting = (await FmIndex.open(data.path)).countManyAsync(Array(200_000).fill('e '));
    const collector = setInterval(gc, 5);
    const counts = await counting;
    clearInterval(collector);
    return [...new Set(counts)];`;
  const counts = await runChild(body, { data: { path: await savedIndex() }, flags: ['--expose-gc'] });
  expect(counts).toEqual([naiveCount([TEXT], Buffer.from('e '))]);
});

onLinux('garbage collection unmaps an index that was never closed', async () => {
  const body = `
    const mappings = () => fs.readFileSync('/proc/self/maps', 'utf8').split(data.path).length - 1;
    const held = [];
    await (async () => {
      for (let i = 0; i < 50; i++) held.push(await FmIndex.open(data.path));
      await Promise.all(held.map((index) => index.locateAsync('the')));
    })();
    const before = mappings();
    held.length = 0;
    for (let i = 0; i < 100 && mappings() > 0; i++) { await sleep(10); gc(); }
    return [before, mappings()];`;
  expect(await runChild(body, { data: { path: await savedIndex() }, flags: ['--expose-gc'] })).toEqual([
    50, 0,
  ]);
});

onLinux('10,000 opens and closes leave memory, mappings and descriptors flat', async () => {
  const body = `
    const foreign = data.path + '.txt';
    fs.writeFileSync(foreign, 'no index');
    async function cycle(times) {
      for (let i = 0; i < times; i++) {
        const index = await FmIndex.open(data.path, { preload: i % 10 === 0 });
        index.count('the');
        index.close();
        if (i % 20 === 0) await outcomeOf(() => FmIndex.open([data.path, foreign]));
      }
      const mappings = fs.readFileSync('/proc/self/maps', 'utf8').split(data.path).length - 1;
      const descriptors = fs.readdirSync('/proc/self/fd').length;
      gc();
      await sleep(20);
      return { mappings, descriptors, resident: process.memoryUsage.rss() };
    }
    return [await cycle(2000), await cycle(8000)];`;
  const flags = ['--expose-gc', '--max-semi-space-size=1'];
  const [early, late] = await runChild(body, { data: { path: await savedIndex() }, flags });
  expect(late).toMatchObject({ mappings: 0, descriptors: early.descriptors });
  // One index holds over 16 KiB, so a leak of each would be 128 MiB.
  expect(late.resident - early.resident).toBeLessThan(24 * 2 ** 20);
});
