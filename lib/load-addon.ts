import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { FmIndexError } from './errors';

const PACKAGE_ROOT = join(__dirname, '..');

function platformsIn(folder: string): string {
  const entries = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  const platforms = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
  return platforms.join(', ') || 'none';
}

/** Loads the binary for this platform, or says what was looked for and what to do. */
export function loadAddon(): unknown {
  try {
    const load: (root: string) => unknown = createRequire(__filename)('node-gyp-build');
    return load(PACKAGE_ROOT);
  } catch (cause) {
    const platform = `${process.platform}-${process.arch}`;
    const prebuilds = join(PACKAGE_ROOT, 'prebuilds');
    const lines = [
      `blockfm could not load its native addon on ${platform} with Node ${process.versions.node}.`,
      `Looked in: ${join(PACKAGE_ROOT, 'build', 'Release')} and ${join(prebuilds, platform)}`,
      `Prebuilt binaries found: ${platformsIn(prebuilds)}`,
      `Cause: ${(cause instanceof Error ? cause.message : String(cause)).trim().split('\n')[0]}`,
      'To build from source, install a C++20 compiler, make and Python 3, and run: npm rebuild blockfm --build-from-source',
      'With pnpm, first run: pnpm approve-builds. With a bundler, mark blockfm as external.',
    ];
    throw new FmIndexError('ERR_ADDON', lines.join('\n'), { cause });
  }
}
