import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { isWindows } from './platform';

/** A new empty folder, removed when the current test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'blockfm-test-'));
  onTestFinished(() => {
    try {
      rmSync(folder, { recursive: true, force: true });
    } catch (error) {
      // Windows may refuse to remove a file that is still mapped, or a child's working folder.
      if (!isWindows) throw error;
    }
  });
  return folder;
}
