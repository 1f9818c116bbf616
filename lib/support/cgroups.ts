// The limits of Linux control groups, v1 and v2. A limit holds for everything below its group, and Slurm and
// systemd put it on a parent of the process's own, so every group up to the mount point counts.

import { readFileSync } from 'node:fs';
import { posix } from 'node:path';

const UNLIMITED = Number.POSITIVE_INFINITY;

/** Empty where there is no such file, as on other systems or without the controller. */
function read(...path: string[]): string {
  try {
    return readFileSync(posix.join(...path), 'utf8');
  } catch {
    return '';
  }
}

/** v2 writes no limit as `max`, and v1 as -1 or as a huge number. */
function limitOf(text = ''): number {
  const limit = Number.parseInt(text, 10);
  return limit >= 0 ? limit : UNLIMITED;
}

function unescaped(field: string): string {
  return field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(Number.parseInt(octal, 8)));
}

/** The folders of the process's group and its ancestors, in any hierarchy that may have the controller. */
function groupFolders(root: string, controller: string): string[] {
  if (root === '/' && process.platform !== 'linux') return [];
  // Each line is ID:CONTROLLERS:PATH. That of v2 names no controllers.
  const memberships = [...read(root, 'proc/self/cgroup').matchAll(/^\d+:([^:\n]*):(.*)$/gm)];
  const pathIn = (name: string) => memberships.find(([, names]) => names.split(',').includes(name))?.[2];
  // A container often mounts only a part of the tree, which the fourth field names.
  const mounts = read(root, 'proc/self/mountinfo').matchAll(
    /^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$/gm,
  );
  const folders: string[] = [];
  for (const [, top, mountPoint, type, options] of mounts) {
    if (type === 'cgroup' && !options.split(',').includes(controller)) continue;
    const path = pathIn(type === 'cgroup' ? controller : '');
    if (path === undefined) continue;
    const [names, topNames] = [path, unescaped(top)].map((text) => text.split('/').filter(Boolean));
    if (topNames.some((name, i) => name !== names[i]) || names[topNames.length] === '..') continue;
    for (let depth = topNames.length; depth <= names.length; depth++) {
      folders.push(posix.join(root, unescaped(mountPoint), ...names.slice(topNames.length, depth)));
    }
  }
  return folders;
}

function memoryLeftIn(folder: string): number {
  const stat = read(folder, 'memory.stat');
  const field = (name: string) => new RegExp(`^${name} (\\d+)$`, 'm').exec(stat)?.[1];
  // Above memory.high a group is not killed, but all but stopped. v1 also tells of parents that are out of view.
  const limits = ['memory.max', 'memory.high', 'memory.limit_in_bytes'].map((name) => read(folder, name));
  const limit = Math.min(...[...limits, field('hierarchical_memory_limit')].map((text) => limitOf(text)));
  const used = Number(read(folder, 'memory.current') || read(folder, 'memory.usage_in_bytes')) || 0;
  // The kernel gives up cached files before it kills. In v1 only the totals include the groups below.
  const cached = (name: string) => Number(field(`total_${name}`) ?? field(name) ?? 0);
  return Math.max(0, limit - Math.max(0, used - cached('inactive_file') - cached('active_file')));
}

function coreQuotaIn(folder: string): number {
  const v2 = read(folder, 'cpu.max');
  const [quota, period] = v2
    ? v2.split(' ')
    : [read(folder, 'cpu.cfs_quota_us'), read(folder, 'cpu.cfs_period_us')];
  return limitOf(quota) / Number(period) || UNLIMITED;
}

/** Bytes that the process may still take before any of its groups is full. `root` stands for `/`. */
export function groupMemoryLeft(root = '/'): number {
  return Math.min(...groupFolders(root, 'memory').map(memoryLeftIn));
}

/** How many cores' worth of time its groups allow the process. It may be a fraction, or infinite. */
export function groupCoreQuota(root = '/'): number {
  return Math.min(...groupFolders(root, 'cpu').map(coreQuotaIn));
}
