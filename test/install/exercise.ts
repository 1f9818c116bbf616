import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bin } from '../../package.json';
import { type Environment, NODE, npm, run } from './workbench';

const TEXT = Array.from({ length: 30_000 }, (_, i) => (i * 7919) % 100_003).join(' ');
const PATTERNS = ['7', '99', '11 ', '7919 15838', ' 1000', 'absent'];
const COUNTS = PATTERNS.map((pattern) => TEXT.match(new RegExp(`(?=${pattern})`, 'g'))?.length ?? 0);

// The failure at the end is thrown in C++, so it shows that exceptions work in this binary.
const PROGRAM = `
(async () => {
  const patterns = ${JSON.stringify(PATTERNS)};
  const index = await FmIndex.build(readDocuments('corpus.txt'));
  const damaged = index.toBytes();
  damaged.fill(0x55, 1000, damaged.length / 2);
  console.log(JSON.stringify({
    counts: patterns.map((pattern) => index.count(pattern)),
    threadedCounts: [...(await index.countManyAsync(patterns))],
    failure: await FmIndex.fromBytes(damaged).verify().catch((error) => error.code),
    pageStatus: (await createApp({ indexes: { index } }).request('/')).status,
    kernel: index.stats.kernel,
    binary: Object.keys(require.cache).find((path) => path.endsWith('.node')),
  }));
})();`;

const PROGRAMS = {
  'use.mjs': `import { createRequire } from 'node:module';
    import { FmIndex, readDocuments } from 'blockfm';
    import { createApp } from 'blockfm/server';
    const require = createRequire(import.meta.url);${PROGRAM}`,
  'use.cjs': `const { FmIndex, readDocuments } = require('blockfm');
    const { createApp } = require('blockfm/server');${PROGRAM}`,
};

interface Setting {
  /** The binary that must be the one loaded, from the root of the package. */
  binary: string;
  kernel?: string;
  /** The command that starts Node. */
  node?: string[];
  env?: Environment;
}

function blockfm(project: string, args: string[], { node, env }: Partial<Setting>): string {
  if (!node) return npm(['exec', '--no', '--offline', '--', 'blockfm', ...args], project, env);
  return run([...node, join('node_modules/blockfm', bin.blockfm), ...args], project, env);
}

export function checkCounts(project: string, index: string, setting: Partial<Setting>): void {
  const lines = PATTERNS.map((pattern, i) => `${COUNTS[i]}\t${pattern}\n`);
  writeFileSync(join(project, 'patterns.txt'), PATTERNS.join('\n'));
  assert.equal(blockfm(project, ['count', index, '--patterns', 'patterns.txt'], setting), lines.join(''));
}

/** Builds an index and counts through `import`, `require` and the command. Returns the command's index. */
export function exercise(project: string, setting: Setting): Buffer {
  writeFileSync(join(project, 'corpus.txt'), TEXT);
  for (const [name, source] of Object.entries(PROGRAMS)) {
    writeFileSync(join(project, name), source);
    const result = JSON.parse(run([...(setting.node ?? NODE), name], project, setting.env));
    assert.deepEqual(result, {
      counts: COUNTS,
      threadedCounts: COUNTS,
      failure: 'ERR_CORRUPT',
      pageStatus: 200,
      kernel: setting.kernel ?? result.kernel,
      binary: join(project, 'node_modules/blockfm', setting.binary),
    });
  }
  blockfm(project, ['build', 'corpus.txt', '-o', 'corpus.fmi'], setting);
  checkCounts(project, 'corpus.fmi', setting);
  return readFileSync(join(project, 'corpus.fmi'));
}
