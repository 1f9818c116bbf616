import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const addon = createRequire(import.meta.url)('node-gyp-build')(import.meta.dirname);
const [, ...slowerKernels] = addon.kernels();

const test = { setupFiles: ['test/support/seed.ts'], testTimeout: 300_000, hookTimeout: 120_000 };

// The searches run again on every other kernel that this processor has, unless one is forced.
const kernelProjects = (process.env.BLOCKFM_KERNEL ? [] : slowerKernels).map((kernel) => ({
  test: {
    ...test,
    name: kernel,
    include: ['test/core/{count,queries,growth,fixtures}.test.ts'],
    env: { BLOCKFM_KERNEL: kernel },
  },
}));

export default defineConfig({
  test: {
    // By default a core is left idle, which on two cores doubles the time.
    maxWorkers: availableParallelism(),
    projects: [{ test: { ...test, name: 'default', include: ['test/**/*.test.ts'] } }, ...kernelProjects],
  },
});
