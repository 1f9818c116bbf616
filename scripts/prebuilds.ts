// npm run prebuilds [host] [arm64]: fills prebuilds/. By default it builds all that this machine can.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { engines } from '../package.json';
import { checkBinary } from './prebuilds/inspect';
import { BUILD_INPUTS, hashSources, stateOf, writeStamp } from './prebuilds/stamps';
import { binaryPath, CROSS_ARM64, canCrossCompile, HOST, type Target } from './prebuilds/targets';

const ROOT = join(__dirname, '..');
const OLDEST_NODE = `${engines.node.replace('>=', '')}.0`;

function prebuildify(folder: string, { arch, libc, toolPrefix }: Target): void {
  const args = ['--napi', '--strip', '--name', 'blockfm', '--target', OLDEST_NODE, '--arch', arch];
  if (libc) args.push('--libc', libc, '--tag-libc');
  if (toolPrefix) args.push('--strip-bin', `${toolPrefix}strip`);
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [require.resolve('prebuildify/bin.js'), ...args],
    {
      cwd: folder,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
      env: {
        JOBS: 'max',
        ...process.env,
        // Flags such as -march=native must not reach a binary that other machines will load.
        ...{ CFLAGS: '', CXXFLAGS: '', CPPFLAGS: '', LDFLAGS: '' },
        ...(toolPrefix && { CC: `${toolPrefix}gcc`, CXX: `${toolPrefix}g++`, AR: `${toolPrefix}ar` }),
        GYP_DEFINES: `prebuild_libc=${libc ?? 'none'}`,
      },
    },
  );
  if (status !== 0) throw new Error(`prebuildify failed:\n${stdout}${stderr}`);
}

/** Works in a copy, because prebuildify wipes build/, and what it leaves there would shadow prebuilds/. */
function build(target: Target): void {
  const copy = mkdtempSync(join(tmpdir(), 'blockfm-prebuild-'));
  try {
    for (const path of BUILD_INPUTS)
      cpSync(join(ROOT, path), join(copy, path), { recursive: true, dereference: true });
    const sources = hashSources(copy);
    prebuildify(copy, target);
    const binary = binaryPath(target);
    checkBinary(join(copy, binary), target);
    // A process may have the old file mapped, so it is unlinked and not overwritten.
    rmSync(join(ROOT, binary), { force: true });
    cpSync(join(copy, binary), join(ROOT, binary));
    writeStamp(join(ROOT, binary), sources);
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

function targetNamed(name: string): Target {
  if (name === 'host') return HOST;
  if (name !== 'arm64') throw new Error(`expected host or arm64, but got ${name}`);
  if (binaryPath(CROSS_ARM64) === binaryPath(HOST)) return HOST;
  if (canCrossCompile(CROSS_ARM64)) return CROSS_ARM64;
  throw new Error("building for arm64 needs Debian's g++-aarch64-linux-gnu");
}

function main(names: string[]): void {
  const available = [HOST, ...[CROSS_ARM64].filter(canCrossCompile)];
  for (const target of names.length > 0 ? names.map(targetNamed) : available) {
    const binary = binaryPath(target);
    if (stateOf(join(ROOT, binary), hashSources(ROOT)) !== 'fresh') {
      console.log(`${binary}: building`);
      build(target);
    }
    console.log(`${binary}: ${checkBinary(join(ROOT, binary), target)}`);
  }
}

try {
  main(process.argv.slice(2));
} catch (error) {
  console.error(`prebuilds: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
