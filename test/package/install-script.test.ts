import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../support/cli';

const ROOT = join(__dirname, '../..');

test.each([
  ['on every core', '', String(availableParallelism())],
  ['on as many as JOBS says', '77', '77'],
])('an install from source compiles %s', (_, JOBS, jobs) => {
  const { cwd } = workspace({
    'node_modules/node-gyp/package.json': '{ "bin": "report.js" }',
    'node_modules/node-gyp/report.js': 'console.log(process.argv[2], process.env.JOBS)',
  });
  for (const part of ['scripts/install.js', 'node_modules/node-gyp-build'])
    cpSync(join(ROOT, part), join(cwd, part), { recursive: true });
  const env = { ...process.env, JOBS, npm_config_build_from_source: 'true' };
  const output = execFileSync(process.execPath, ['scripts/install.js'], { cwd, env, encoding: 'utf8' });
  expect(output).toBe(`rebuild ${jobs}\n`);
});
