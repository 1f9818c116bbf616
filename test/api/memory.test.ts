import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { scratchFolder } from '../support/scratch';
import { wordyText } from '../support/texts';

/** The budget is for a whole process, so each build gets its own. */
function buildInChild(input, options) {
  const source = JSON.stringify(input);
  const call = input.endsWith('.fmi')
    ? `merge([${source}]`
    : `build(require('node:fs').createReadStream(${source})`;
  const script = `
    const { FmIndex } = require(${JSON.stringify(join(__dirname, '../../dist'))});
    const phases = new Set();
    const options = { ...${JSON.stringify(options)}, onProgress: ({ phase }) => phases.add(phase) };
    FmIndex.${call}, options).then(
      () => ({ phases: [...phases] }),
      ({ code, message }) => ({ code, message, phases: [...phases] }),
    ).then((outcome) => console.log(JSON.stringify(outcome)));`;
  return JSON.parse(execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' }));
}

test('a budget too small is refused before any reading, with a figure that works', () => {
  const folder = scratchFolder();
  const [input, path] = [join(folder, 'text'), join(folder, 'a.fmi')];
  writeFileSync(input, wordyText(500_000));
  const refusal = buildInChild(input, { path, memory: '20M' });
  expect(refusal).toMatchObject({ code: 'ERR_MEMORY', phases: [] });
  expect(readdirSync(folder)).toEqual(['text']);
  const [, needed] = /needs at least (\d+) MiB of memory, but 20.0 MiB was allowed/.exec(refusal.message);
  expect(buildInChild(input, { path, memory: `${needed}M` })).toEqual({ phases: ['read', 'sort', 'write'] });
});

test('a text that does not fit is built and merged in chunks, into the file of a direct build', async () => {
  const folder = scratchFolder();
  const [input, path] = [join(folder, 'text'), join(folder, 'a.fmi')];
  writeFileSync(input, wordyText(24_000_000));
  expect(buildInChild(input, { path, memory: '220M', threads: 2 }).phases).toContain('rank');
  using direct = await FmIndex.build(readFileSync(input));
  expect(readFileSync(path).equals(direct.toBytes())).toBe(true);
  expect(buildInChild(path, { path, memory: '220M', threads: 2 }).phases).toContain('rank');
  expect(readFileSync(path).equals(direct.toBytes())).toBe(true);
  expect(buildInChild(input, { path, memory: '220M', variant: 'ssa' })).toMatchObject({
    code: 'ERR_MEMORY',
    message: expect.stringContaining('the ssa variant sorts all the text at once'),
  });
});
