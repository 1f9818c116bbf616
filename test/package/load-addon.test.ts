import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch';

const ROOT = join(__dirname, '../..');
const PLATFORM = `${process.platform}-${process.arch}`;

/** Loads a copy of the package whose only binaries are these, none of them valid. */
function failToLoad(binaries, parts = ['dist', 'node_modules/node-gyp-build']) {
  const root = realpathSync(scratchFolder());
  for (const part of parts) cpSync(join(ROOT, part), join(root, part), { recursive: true });
  for (const binary of binaries) {
    mkdirSync(dirname(join(root, 'prebuilds', binary)), { recursive: true });
    writeFileSync(join(root, 'prebuilds', binary), 'not a binary');
  }
  const program = `try { require('./dist/addon/binding'); }
    catch ({ name, code, message }) { console.log(JSON.stringify({ name, code, message })); }`;
  const { stdout } = spawnSync(process.execPath, ['-e', program], { cwd: root, encoding: 'utf8' });
  const { message, ...error } = JSON.parse(stdout);
  expect(error).toEqual({ name: 'FmIndexError', code: 'ERR_ADDON' });
  return { root, message };
}

test('with no binary, the error gives the platform, the places searched and the way to build', () => {
  const { root, message } = failToLoad(['aix-ppc64/blockfm.node']);
  expect(message).toContain(`on ${PLATFORM}`);
  expect(message).toContain(`Node ${process.versions.node}`);
  expect(message).toContain(join(root, 'prebuilds', PLATFORM));
  expect(message).toContain(`found: ${join('aix-ppc64', 'blockfm.node')}`);
  expect(message).toContain('npm rebuild blockfm');
});

test("with a binary that does not load, the error gives the system's reason", () => {
  expect(failToLoad([`${PLATFORM}/blockfm.node`]).message).toMatch(/Cause: .*(blockfm\.node|Win32)/);
});

test('cut off from its dependencies, as in a bundle, the error says to mark it external', () => {
  expect(failToLoad([], ['dist']).message).toMatch(
    /Cause: Cannot find module[\s\S]*mark blockfm as external/,
  );
});

test('the command prints each piece of advice on a line of its own', () => {
  const { root, message } = failToLoad([], ['dist', 'package.json', 'node_modules/commander']);
  const command = [join(root, 'dist/cli/main.js'), 'info', 'x'];
  const { status, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 1, stderr: `blockfm: ${message.replaceAll('\n', '\n  ')}\n` });
});
