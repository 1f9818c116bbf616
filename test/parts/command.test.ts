import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { buildParts } from '../../lib';
import { workspace } from '../support/cli';
import { expectSameIndex, recordsOf } from '../support/parts';
import { folderOf, scratchFolder } from '../support/scratch';

test('parts build in processes, into a folder within the input, and merge to the direct file', async () => {
  const cli = workspace({ 'in/a.jsonl': recordsOf(60), 'in/b': 'a record' });
  cli.succeed('build in -o direct.fmi');
  const build = 'build-parts in -o in/parts --part-size 1500 --jobs 2';
  expect(cli.json(build)).toMatchObject([{ parts: 2, built: [0, 1], documents: 61 }]);
  expect(cli.json(build)).toMatchObject([{ parts: 2, built: [] }]);
  await expectSameIndex(join(cli.cwd, 'in/parts'), join(cli.cwd, 'direct.fmi'));
  cli.succeed('merge in/parts -o merged.fmi');
  expect(readFileSync(join(cli.cwd, 'merged.fmi'))).toEqual(readFileSync(join(cli.cwd, 'direct.fmi')));
});

test("a failed part's error comes back with its log, and the others are kept", () => {
  const cli = workspace({ 'in/a.jsonl': '{"text":"a"}\n{"text":\n', 'in/b': 'b'.repeat(20) });
  const { status, stderr } = cli.run('build-parts in -o parts --part-size 30');
  expect(status).toBe(1);
  expect(stderr).toMatch(/part 0 failed: in.a\.jsonl:2: .*\(log: .*part-00000\.log\)/);
  expect(cli.succeed('build-parts in -o parts --part-size 30 --plan-only')).toBe('0\n');
});

test('build-part finishes a plan', () => {
  const cli = workspace({ a: 'one', b: 'none' });
  expect(cli.succeed('build-parts a b -o parts --part-size 4 --plan-only')).toBe('0\n1\n');
  for (const part of [1, 0]) cli.succeed(`build-part parts ${part}`);
  expect(cli.succeed('count parts one')).toBe('2\tone\n');
  expect(cli.run('build-part parts 2').stderr).toContain('from 0 to 1');
  expect(cli.run('build-parts - -o parts').stderr).toContain('not from a pipe');
});

test('an abort stops the tasks', async () => {
  const controller = new AbortController();
  const options = {
    folder: scratchFolder(),
    signal: controller.signal,
    onProgress: () => controller.abort(),
  };
  await expect(buildParts(folderOf({ a: 'a' }), options)).rejects.toMatchObject({ name: 'AbortError' });
});

test('without sbatch, the error says so', async () => {
  vi.stubEnv('PATH', scratchFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
  await expect(buildParts('a', { folder: scratchFolder(), slurm: true })).rejects.toThrow(
    'sbatch is not on the PATH',
  );
});
