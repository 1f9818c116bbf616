import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

export interface Target {
  platform: string;
  arch: string;
  /** Only on Linux. */
  libc?: 'glibc' | 'musl';
  /** What the names of the cross tools start with. */
  toolPrefix?: string;
}

function hostLibc(): Target['libc'] {
  if (process.platform !== 'linux') return undefined;
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  return header.glibcVersionRuntime ? 'glibc' : 'musl';
}

export const HOST: Target = { platform: process.platform, arch: process.arch, libc: hostLibc() };

export const CROSS_ARM64: Target = {
  platform: 'linux',
  arch: 'arm64',
  libc: 'glibc',
  toolPrefix: 'aarch64-linux-gnu-',
};

/** Where prebuildify puts the binary, from the root of the package. */
export function binaryPath({ platform, arch, libc }: Target): string {
  return join('prebuilds', `${platform}-${arch}`, libc ? `blockfm.${libc}.node` : 'blockfm.node');
}

export function canCrossCompile(target: Target): boolean {
  if (binaryPath(target) === binaryPath(HOST)) return false;
  return spawnSync(`${target.toolPrefix}g++`, ['--version']).status === 0;
}
