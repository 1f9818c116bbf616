import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

const TWO_HOURS = 2 * 60 * 60 * 1000;

export default defineConfig({
  root: join(import.meta.dirname, '../..'),
  test: {
    include: ['test/large/*.large.ts'],
    // One build at a time: each may take 8 GiB.
    fileParallelism: false,
    reporters: ['verbose'],
    testTimeout: TWO_HOURS,
    hookTimeout: TWO_HOURS,
  },
});
