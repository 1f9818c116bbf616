import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { FmIndexError } from '../errors';

const ADVICE = [
  'To build from source, install a C++20 compiler, make and Python 3, and run: npm rebuild blockfm',
  'With pnpm, run: pnpm approve-builds',
  'With a bundler, mark blockfm as external.',
];

function describePlatform(): string {
  const platform = `${process.platform}-${process.arch}`;
  if (process.platform !== 'linux') return platform;
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  return `${platform} (${header.glibcVersionRuntime ? `glibc ${header.glibcVersionRuntime}` : 'musl'})`;
}

function describeSearch(root: string): string[] {
  const prebuilds = join(root, 'prebuilds');
  const names = existsSync(prebuilds) ? readdirSync(prebuilds, { recursive: true, encoding: 'utf8' }) : [];
  const binaries = names.filter((name) => name.endsWith('.node')).sort();
  return [
    `Looked in: ${join(root, 'build', 'Release')} and ${join(prebuilds, `${process.platform}-${process.arch}`)}`,
    `Prebuilt binaries found: ${binaries.join(', ') || 'none'}`,
  ];
}

/** Loads the binary for this platform, or says what was looked for and what to do. */
export function loadAddon(): unknown {
  let root: string | undefined;
  try {
    // In a bundle that is an ES module, even __dirname is missing.
    root = join(__dirname, '../..');
    const load: (root: string) => unknown = createRequire(__filename)('node-gyp-build');
    return load(root);
  } catch (cause) {
    const lines = [
      `blockfm could not load its native addon on ${describePlatform()} with Node ${process.versions.node}.`,
      ...(root ? describeSearch(root) : []),
      `Cause: ${(cause instanceof Error ? cause.message : String(cause)).trim().split('\n')[0]}`,
      ...ADVICE,
    ];
    throw new FmIndexError('ERR_ADDON', lines.join('\n'), { cause });
  }
}
