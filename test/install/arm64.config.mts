import { defineConfig } from 'vitest/config';

// Vitest itself stays on this processor. It forks its workers from execPath, so they run under qemu.
process.execPath = process.env.BLOCKFM_ARM64_NODE;

const projects = ['neon', 'portable'].map((kernel) => ({
  test: {
    name: kernel,
    pool: 'forks',
    include: ['test/core/*.test.ts'],
    setupFiles: ['test/support/seed.ts', 'test/install/expect-arm64.ts'],
    env: { BLOCKFM_KERNEL: kernel },
    testTimeout: 900_000,
  },
}));

export default defineConfig({ test: { projects, maxWorkers: '100%' } });
