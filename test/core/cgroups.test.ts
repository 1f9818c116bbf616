import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { groupCoreQuota, groupMemoryLeft } from '../../lib/support/cgroups';
import { scratchFolder } from '../support/scratch';

function limitsOf(files) {
  const root = scratchFolder();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${text}\n`);
  }
  return { memory: groupMemoryLeft(root), cores: groupCoreQuota(root) };
}

const v2Mount = (top = '/', at = '/cg') =>
  `30 23 0:26 ${top} ${at} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate`;
const v1Mount = (names, top = '/') =>
  `33 32 0:30 ${top} /cg/${names} rw,relatime - cgroup cgroup rw,${names}`;

const SLURM = {
  'proc/self/cgroup': '0::/slurm/job_7/step_0',
  'proc/self/mountinfo': `22 1 8:1 / / rw - ext4 /dev/sda1 rw\n${v2Mount()}`,
  'cg/slurm/job_7/step_0/memory.max': 'max',
  'cg/slurm/job_7/step_0/memory.current': 100,
  'cg/slurm/job_7/step_0/cpu.max': 'max 100000',
  'cg/slurm/job_7/memory.max': 8000,
  'cg/slurm/job_7/memory.current': 3000,
  'cg/slurm/job_7/memory.stat': 'anon 900\nfile 2100\nshmem 100\ninactive_file 1500\nactive_file 500',
  'cg/slurm/job_7/cpu.max': '250000 100000',
  'cg/slurm/cpu.max': '400000 50000',
};

test("v2: a parent's limit counts, less what the parent uses beside cached files", () => {
  expect(limitsOf(SLURM)).toEqual({ memory: 7000, cores: 2.5 });
});

test('v2: the group with the least room decides, not that with the lowest limit', () => {
  const crowded = { ...SLURM, 'cg/slurm/memory.max': 50_000, 'cg/slurm/memory.current': 49_000 };
  expect(limitsOf(crowded).memory).toBe(1000);
  expect(limitsOf({ ...crowded, 'cg/slurm/memory.high': 40_000 }).memory).toBe(0);
});

test('v1: each controller has its own tree, beside an empty one of v2', () => {
  const files = {
    'proc/self/cgroup': '5:cpuset:/\n4:memory:/job/task\n2:cpu,cpuacct:/a:b/c\n0::/',
    'proc/self/mountinfo': [
      ...['cpuset', 'memory', 'cpu,cpuacct'].map((names) => v1Mount(names)),
      v2Mount('/', '/cg/unified'),
    ].join('\n'),
    'cg/memory/job/task/memory.limit_in_bytes': '9223372036854771712',
    'cg/memory/job/memory.limit_in_bytes': 8000,
    'cg/memory/job/memory.usage_in_bytes': 3000,
    'cg/memory/job/memory.stat':
      'inactive_file 0\nactive_file 0\ntotal_inactive_file 700\ntotal_active_file 300',
    'cg/cpu,cpuacct/a:b/c/cpu.cfs_quota_us': -1,
    'cg/cpu,cpuacct/a:b/c/cpu.cfs_period_us': 100_000,
    'cg/cpu,cpuacct/a:b/cpu.cfs_quota_us': 50_000,
    'cg/cpu,cpuacct/a:b/cpu.cfs_period_us': 100_000,
  };
  expect(limitsOf(files)).toEqual({ memory: 6000, cores: 0.5 });
});

test('a container sees a part of the tree, and v1 tells it of the rest', () => {
  const files = {
    'proc/self/cgroup': '4:memory:/pods/my pod/app',
    'proc/self/mountinfo': v1Mount('memory', '/pods/my\\040pod'),
    'cg/memory/app/memory.usage_in_bytes': 500,
    'cg/memory/app/memory.stat': 'hierarchical_memory_limit 4000',
  };
  expect(limitsOf(files).memory).toBe(3500);
});

test.each([
  ['no groups', {}],
  ['a group outside the mount', { ...SLURM, 'proc/self/mountinfo': v2Mount('/other', '/cg/slurm/job_7') }],
  ['a group outside the namespace', { ...SLURM, 'proc/self/cgroup': '0::/../cg/slurm/job_7' }],
  [
    'files that make no sense',
    { ...SLURM, 'cg/slurm/job_7/memory.max': '?', 'cg/slurm/job_7/cpu.max': '5', 'cg/slurm/cpu.max': '' },
  ],
])('there is no limit with %s', (_, files) => {
  expect(limitsOf(files)).toEqual({ memory: Number.POSITIVE_INFINITY, cores: Number.POSITIVE_INFINITY });
});

afterEach(() => {
  vi.doUnmock('../../lib/support/cgroups');
  vi.doUnmock('node:os');
});

test('the defaults of a build follow the limits', async () => {
  vi.resetModules();
  vi.doMock('../../lib/support/cgroups', () => ({
    groupCoreQuota: () => 2.5,
    groupMemoryLeft: () => 2 ** 29,
  }));
  vi.doMock('node:os', () => ({
    availableParallelism: () => 64,
    freemem: () => 2 ** 40,
    totalmem: () => 2 ** 40,
  }));
  const { buildSettings } = await import('../../lib/build/settings');
  const { MemoryBudget } = await import('../../lib/build/budget');
  const { shape, resources } = buildSettings({});
  expect([resources.threads, buildSettings({ threads: 8 }).resources.threads]).toEqual([3, 8]);
  const capacity = new MemoryBudget(shape, resources, false).chunkCapacity(
    { rows: 1, treeBytes: 0, residentBytes: 0 },
    2 ** 20,
  );
  expect(capacity).toBeGreaterThan(2 ** 29 / 16);
  expect(capacity).toBeLessThan(2 ** 29 / 6);
});
