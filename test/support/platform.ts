import { test } from 'vitest';

/**
 * Windows has no mkfifo or ulimit, runs no handler in a process that is killed, forbids control characters in
 * file names, and cannot replace a file that is open.
 */
export const isWindows = process.platform === 'win32';

export const onPosix = test.skipIf(isWindows);
