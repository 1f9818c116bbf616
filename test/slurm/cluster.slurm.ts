// Run by with-cluster.sh. Every wait is for an event, and none for a length of time.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { workspace } from '../support/cli';
import { expectSameIndex, recordsOf } from '../support/parts';
import { scratchFolder } from '../support/scratch';

const FOLDER = `it's "50%j" $(touch oops) \`touch oops\` parts`;
const eventually = (check) => vi.waitFor(check, { timeout: 300_000, interval: 100 });
/** Fails at once if the command ends first. */
const whileRunning = (ended, check) =>
  Promise.race([eventually(check), ended.then(({ stderr }) => Promise.reject(new Error(stderr)))]);
const queue = () => execFileSync('squeue', ['--noheader'], { encoding: 'utf8' });

/** Makes the tasks that are submitted from now on hold part 0. Gives what they have noted, by kind. */
function holdFirstPart() {
  const notes = scratchFolder();
  vi.stubEnv('NOTES', notes);
  vi.stubEnv('NODE_OPTIONS', `--require ${JSON.stringify(join(__dirname, 'hold-part.cjs'))}`);
  return (kind) =>
    readdirSync(notes)
      .filter((name) => name.startsWith(kind))
      .map((name) => name.slice(kind.length + 1));
}

afterEach(() => vi.unstubAllEnvs());

test('a build resumes after a killed task, and answers as a direct one does', async () => {
  const cli = workspace({ "in/a 'b' $(c).jsonl": recordsOf(600, '$(touch oops)') });
  const input = ['in', '--field', '$(touch oops)'];
  const size = Math.ceil(statSync(join(cli.cwd, "in/a 'b' $(c).jsonl")).size / 6);
  const build = [
    'build-parts',
    ...input,
    '-o',
    FOLDER,
    '--part-size',
    `${size}`,
    '--slurm',
    '--sbatch=--comment=a b',
  ];

  const noted = holdFirstPart();
  const { ended } = cli.start(build);
  await whileRunning(ended, () => expect([noted('held').length, noted('node').length]).toEqual([1, 2]));
  execFileSync('scancel', ['--signal=KILL', '--full', noted('held')[0]]);
  const killed = await ended;
  expect(killed.status, killed.stderr).toBe(1);
  expect(killed.stderr).toMatch(/part 0 failed: .*Slurm reports .*part-00000\.log/);
  expect(cli.run(['count', FOLDER, 'a']).stderr).toContain('part-00000.fmi (part 0) is missing');

  vi.unstubAllEnvs();
  // The array has four elements, so the killed one had part 4 to build too.
  expect(cli.json(build)).toMatchObject([{ parts: 6, built: [0, 4] }]);
  cli.succeed(['build', ...input, '-o', 'direct.fmi']);
  await expectSameIndex(join(cli.cwd, FOLDER), join(cli.cwd, 'direct.fmi'));

  const patterns = [
    'RECORD',
    'absent',
    'é',
    ...Array.from({ length: 50_000 }, (_, i) => `Record ${i % 700}`),
  ];
  writeFileSync(join(cli.cwd, 'patterns'), patterns.join('\n'));
  writeFileSync(join(cli.cwd, 'expressions'), 'record \\d+5\n[a-c]\n');
  for (const flags of [
    ['patterns', '-i'],
    ['expressions', '--regex', '--json'],
  ]) {
    const count = (index, ...more) => cli.succeed(['count', index, '--patterns', ...flags, ...more]);
    expect(count(FOLDER, '--slurm')).toBe(count('direct.fmi'));
  }
  expect(
    readdirSync(join(cli.cwd, FOLDER))
      .filter((name) => !name.endsWith('.fmi'))
      .sort(),
  ).toEqual(['blockfm-manifest.json', 'blockfm-parts']);
  expect(readdirSync(cli.cwd, { recursive: true }).filter((name) => /(^|\/)oops$/.test(name))).toEqual([]);
});

test("a task's error comes back with its log, and so does a refusal by sbatch", () => {
  const cli = workspace({ 'a.jsonl': '{"text":"a"}\n{"text":\n' });
  const { status, stderr } = cli.run('build-parts a.jsonl -o back\\slash --slurm');
  expect(status).toBe(1);
  const [, log] = /part 0 failed: a\.jsonl:2: .*\(log: (.*)\)/.exec(stderr) ?? [];
  expect(log, stderr).toBeDefined();
  expect(readFileSync(log, 'utf8')).toContain('a.jsonl:2');
  expect(cli.run('build-parts a.jsonl -o parts --slurm --sbatch=--partition=none').stderr).toMatch(
    /sbatch failed: .*partition/,
  );
});

test('Ctrl-C cancels the job', async () => {
  const cli = workspace({ a: 'text' });
  const noted = holdFirstPart();
  const { child, ended } = cli.start('build-parts a -o parts --slurm');
  await whileRunning(ended, () => expect(noted('held')).toHaveLength(1));
  child.kill('SIGINT');
  expect((await ended).status).toBe('SIGINT');
  await eventually(() => expect(queue()).toBe(''));
});
