import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { startChild } from '../support/child';
import { scratchFolder } from '../support/scratch';
import { seededRandom, wordyText } from '../support/texts';

const TEXT = wordyText(40_000);
const KILLS = 8;

/** Each writes version after version of the index, and says so when one is done. Version n has n documents. */
const WRITERS = {
  build: '(await FmIndex.build(Array(version).fill(text), { path })).close()',
  save: 'await (await FmIndex.build(Array(version).fill(text))).save(path)',
  append: '(await FmIndex.append(path, text)).close()',
};

async function bytesOfVersion(version) {
  using index = await FmIndex.build(Array(version).fill(TEXT));
  return index.toBytes();
}

test.each(Object.keys(WRITERS))('kill -9 during %s leaves the old index or the new one', async (writer) => {
  const folder = scratchFolder();
  const [path, input] = [join(folder, 'a.fmi'), join(scratchFolder(), 'text')];
  writeFileSync(input, TEXT);
  const body = `
    const { path } = data;
    const text = fs.readFileSync(data.input);
    say(1);
    for (let version = 2; ; version++) { ${WRITERS[writer]}; say(version); }`;
  const random = seededRandom(3);
  for (let kill = 0; kill < KILLS; kill++) {
    writeFileSync(path, await bytesOfVersion(1));
    const { child, lines, ended, hasSpoken } = startChild(body, { data: { path, input } });
    await hasSpoken;
    await sleep(random(120));
    child.kill('SIGKILL');
    expect(await ended).toMatchObject({ signal: 'SIGKILL', stderr: '' });
    using index = await FmIndex.open(path);
    const { documents } = index.stats;
    expect([lines.at(-1), lines.at(-1) + 1]).toContain(documents);
    expect(readFileSync(path).equals(await bytesOfVersion(documents))).toBe(true);
  }
});

test('the next writer waits for a live one, and clears away what a killed one left', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'a.fmi');
  (await FmIndex.build('old', { path })).close();
  const body = `
    await FmIndex.append(data.path, (async function* () { yield 'lost'; say('writing'); await sleep(1e5); })());`;
  const { child, hasSpoken } = startChild(body, { data: { path } });
  await hasSpoken;
  await expect(FmIndex.append(path, 'new', { signal: AbortSignal.timeout(100) })).rejects.toThrow('timeout');
  expect(new Set(readdirSync(folder))).toEqual(
    new Set(['a.fmi', expect.stringMatching(/^a\.fmi\.\w+\.blockfm-tmp$/), 'a.fmi.blockfm-tmp']),
  );

  const waiting = FmIndex.append(path, 'new');
  child.kill('SIGKILL');
  using index = await waiting;
  expect([...index.countMany(['old', 'lost', 'new'])]).toEqual([1, 0, 1]);
  expect(readdirSync(folder)).toEqual(['a.fmi']);
});
