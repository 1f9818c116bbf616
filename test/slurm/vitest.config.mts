import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  root: join(import.meta.dirname, '../..'),
  test: { include: ['test/slurm/*.slurm.ts'], reporters: ['verbose'], testTimeout: 600_000 },
});
