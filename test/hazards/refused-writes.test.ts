import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { runChild } from '../support/child';
import { scratchFolder } from '../support/scratch';

/** Tries each way to write a megabyte over a small index, and reports what is there after each. */
const WRITE_TOO_MUCH = `
  const path = data.folder + '/a.fmi';
  const text = require('node:crypto').randomBytes(1_000_000);
  await FmIndex.build('old', { path });
  const before = fs.readFileSync(path);
  const large = await FmIndex.build(text);
  const results = [];
  for (const write of [
    () => FmIndex.build(text, { path }),
    () => FmIndex.build(text, { path, variant: 'ssa' }),
    () => FmIndex.append(path, text),
    () => large.save(path),
  ]) {
    const code = (await outcomeOf(write)).split(':')[0];
    results.push([code, fs.readdirSync(data.folder), fs.readFileSync(path).equals(before)]);
  }
  // The space that the failed writes took is free again.
  return { results, documents: (await FmIndex.append(path, 'new')).stats.documents };`;

const refusedWith = (code) => ({ results: Array(4).fill([code, ['a.fmi'], true]), documents: 2 });

/** The mount is in a namespace of its own, so it goes away with the process. */
const onSmallDisk = (folder) => [
  ...['unshare', '--map-root-user', '--mount', 'sh', '-c'],
  'mount -t tmpfs -o size=512k tmpfs "$0" && exec "$@"',
  folder,
];

/** Root may write anywhere, so it first becomes another user. */
const AS_PLAIN_USER = 'if (process.getuid() === 0) { process.setgid(65534); process.setuid(65534); }';

describe.skipIf(process.platform === 'win32')('the old index stays, with no temporary file,', () => {
  test('on a full disk', async ({ skip }) => {
    const folder = scratchFolder();
    const through = onSmallDisk(folder);
    skip(
      spawnSync(through[0], [...through.slice(1), 'true']).status !== 0,
      'no small disk can be mounted here',
    );
    expect(await runChild(WRITE_TOO_MUCH, { data: { folder }, through })).toEqual(refusedWith('ENOSPC'));
  });

  test('past a limit on the size of files', async () => {
    const through = ['sh', '-c', 'ulimit -f 512 && exec "$@"', 'sh'];
    const data = { folder: scratchFolder() };
    expect(await runChild(WRITE_TOO_MUCH, { data, through })).toEqual(refusedWith('EFBIG'));
  });

  test('in a read-only folder, where it can still be read', async () => {
    const folder = scratchFolder();
    const path = join(folder, 'a.fmi');
    using old = await FmIndex.build('old', { path });
    const body = `${AS_PLAIN_USER}
      const index = await FmIndex.open(data.path);
      const outcomes = [
        await outcomeOf(() => FmIndex.build('new', { path: data.path })),
        await outcomeOf(() => FmIndex.append(data.path, 'new')),
        await outcomeOf(() => index.save(data.path)),
      ];
      return [index.count('old'), ...outcomes.map((outcome) => outcome.split(':')[0])];`;
    chmodSync(path, 0o666);
    chmodSync(folder, 0o555);
    const results = await runChild(body, { data: { path } }).finally(() => chmodSync(folder, 0o700));
    expect(results).toEqual([1, 'EACCES', 'EACCES', 'EACCES']);
    expect(readdirSync(folder)).toEqual(['a.fmi']);
    expect(readFileSync(path)).toEqual(old.toBytes());
  });
});

describe.skipIf(process.platform === 'win32')('modes', () => {
  test("another user's leftover temporary file does not block the path", async () => {
    const folder = scratchFolder();
    const path = join(folder, 'a.fmi');
    writeFileSync(`${path}.blockfm-tmp`, 'left by a killed writer');
    chmodSync(`${path}.blockfm-tmp`, 0o444);
    chmodSync(folder, 0o777);
    const body = `${AS_PLAIN_USER} return (await FmIndex.build('new', { path: data.path })).count('new');`;
    expect(await runChild(body, { data: { path } })).toBe(1);
    expect(readdirSync(folder)).toEqual(['a.fmi']);
  });

  test('a private index stays private while it is replaced', async () => {
    const path = join(scratchFolder(), 'a.fmi');
    (await FmIndex.build('old', { path })).close();
    chmodSync(path, 0o600);
    const modes = new Set();
    const onProgress = () => modes.add(statSync(`${path}.blockfm-tmp`).mode & 0o777);
    (await FmIndex.append(path, 'new', { onProgress })).close();
    expect(modes.add(statSync(path).mode & 0o777)).toEqual(new Set([0o600]));
  });
});
