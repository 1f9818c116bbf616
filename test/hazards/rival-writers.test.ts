import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { FmIndex } from '../../lib';
import { runChild } from '../support/child';
import { onPosix } from '../support/platform';
import { scratchFolder } from '../support/scratch';
import { wordyText } from '../support/texts';

function textsOf(index) {
  return Array.from({ length: index.stats.documents }, (_, id) => index.extract(id).toString());
}

// A writer's result maps the file while the next writer replaces it.
onPosix('no append is lost among processes, each with several under way, one through a link', async () => {
  const folder = scratchFolder();
  const [path, link] = [join(folder, 'a.fmi'), join(folder, 'link.fmi')];
  (await FmIndex.build([], { path })).close();
  symlinkSync(path, link);
  const body = `await Promise.all(data.texts.map((text) => FmIndex.append(data.path, text)));`;
  const shares = [path, path, link].map((target, writer) => ({
    path: target,
    texts: Array.from({ length: 10 }, (_, i) => `writer ${writer}, text ${i}`),
  }));
  await Promise.all(shares.map((data) => runChild(body, { data })));
  using index = await FmIndex.open(path);
  expect(textsOf(index).sort()).toEqual(shares.flatMap(({ texts }) => texts).sort());
  expect(readdirSync(folder).sort()).toEqual(['a.fmi', 'link.fmi']);
});

onPosix(
  'builds and saves to one path leave one of them whole, and a reader sees only whole ones',
  async () => {
    const folder = scratchFolder();
    const path = join(folder, 'a.fmi');
    const texts = Array.from({ length: 6 }, (_, i) => wordyText(20_000 * (i + 1), i));
    const indexes = await Promise.all(texts.map((text) => FmIndex.build(text)));
    const files = indexes.map((index) => index.toBytes());
    await indexes[0].save(path);
    let isWriting = true;
    const writing = Promise.all(
      texts.map((text, i) => (i % 2 === 0 ? indexes[i].save(path) : FmIndex.build(text, { path }))),
    ).finally(() => {
      isWriting = false;
    });
    while (isWriting) {
      using reader = await FmIndex.open(path);
      expect(files.some((file) => file.equals(reader.toBytes()))).toBe(true);
    }
    // Each build gives back its own index, whichever has the path by now.
    for (const [i, built] of (await writing).entries()) {
      if (built) expect(built.toBytes().equals(files[i])).toBe(true);
    }
    expect(files.some((file) => file.equals(readFileSync(path)))).toBe(true);
    expect(readdirSync(folder)).toEqual(['a.fmi']);
  },
);

onPosix('an index can be saved over its own file, and outlives the replacement of that file', async () => {
  const path = join(scratchFolder(), 'a.fmi');
  using first = await FmIndex.build('first', { path });
  await first.save(path);
  using second = await FmIndex.append(path, 'second');
  using third = await FmIndex.build('third', { path });
  expect([first, second, third].map(textsOf)).toEqual([['first'], ['first', 'second'], ['third']]);
});
