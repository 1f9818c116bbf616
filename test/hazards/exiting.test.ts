import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { runChild, startChild } from '../support/child';
import { scratchFolder } from '../support/scratch';
import { wordyText } from '../support/texts';

test('an idle index does not keep the process alive, and a call under way does', async () => {
  const body = `
    globalThis.index = await FmIndex.build('banana');
    await index.verify();
    index.countManyAsync(Array(100_000).fill('ana')).then((counts) => say(counts.at(-1)));`;
  expect(await runChild(body)).toBe(2);
});

test.each(['read', 'rank', 'sort', 'write'])(
  'process.exit in the %s phase leaves the old index',
  async (phase) => {
    const folder = scratchFolder();
    const [path, input] = [join(folder, 'a.fmi'), join(scratchFolder(), 'text')];
    writeFileSync(input, wordyText(2_000_000));
    (await FmIndex.build(wordyText(100_000, 2), { path })).close();
    const before = readFileSync(path);
    // A turn later, the phase's native jobs have started.
    const body = `
    const onProgress = ({ phase }) => phase === data.phase && setImmediate(() => process.exit(7));
    await FmIndex.append(data.path, fs.createReadStream(data.input), { onProgress });`;
    const { ended } = startChild(body, { data: { path, input, phase } });
    expect(await ended).toEqual({ code: 7, signal: null, stderr: '' });
    expect(readdirSync(folder)).toEqual(['a.fmi']);
    expect(readFileSync(path).equals(before)).toBe(true);
  },
);

test.each([
  ['process.exit', 'process.exit(7)', 7],
  ['an uncaught error', "throw new Error('from the test')", 1],
])('%s during queries ends the process with its code', async (_, ending, code) => {
  const body = `
    const index = await FmIndex.build('ab'.repeat(100_000), { variant: 'fixed-block-rrr', sampleRate: 2 ** 20 });
    const patterns = Array(50_000).fill('ab'.repeat(20));
    for (let i = 0; i < 4; i++) {
      index.locateAsync('a');
      index.countManyAsync(patterns);
    }
    setTimeout(() => { ${ending}; }, 20);`;
  expect(await startChild(body).ended).toMatchObject({ code, signal: null });
});
