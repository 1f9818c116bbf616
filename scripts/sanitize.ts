// The native code under sanitizers, for CI: every kernel on made-up trees, a short run of each fuzzer, tests
// of the real addon under ASan and UBSan, and its threaded paths under TSan. Linux only.
import { execFileSync } from 'node:child_process';
import { machine } from 'node:os';
import { join } from 'node:path';
import { finishAll } from '../lib/addon/jobs';
import { fuzz, inBuildFolder, make, ROOT, run, TARGETS } from '../test/native/harness';

const FUZZ_SECONDS = 10;
const ADDON = 'build/Release/blockfm.node';

const SANITIZERS = {
  address: {
    compiler: 'clang++',
    // Newer versions of clang keep a folder for each processor, and leave its name out of the file's.
    runtimes: [`libclang_rt.asan-${machine()}.so`, 'libclang_rt.asan.so'],
    // Node does not free everything before it exits. The fuzzers look for leaks.
    env: { ASAN_OPTIONS: 'detect_leaks=0', UBSAN_OPTIONS: 'print_stacktrace=1', BLOCKFM_TEST_RUNS: '10' },
    tests: [
      'test/core/queries',
      'test/core/matching',
      'test/core/grep',
      'test/core/find-documents',
      'test/core/overlap',
      'test/core/continuations',
      'test/core/toolkit',
      'test/hazards/threads',
      'test/hazards/sorting-threads',
      'test/hazards/crafted',
    ],
  },
  thread: {
    compiler: 'g++',
    runtimes: ['libtsan.so'],
    // Node is not instrumented, so TSan cannot see how its own threads keep order.
    env: { TSAN_OPTIONS: 'halt_on_error=1 ignore_noninstrumented_modules=1' },
    tests: ['test/hazards/threads', 'test/hazards/sorting-threads'],
  },
};

function runtimePath(compiler: string, names: string[]): string {
  // A compiler gives a name back as it is if it has no such file.
  const found = names
    .map((name) => execFileSync(compiler, [`-print-file-name=${name}`], { encoding: 'utf8' }).trim())
    .find((path) => path.startsWith('/'));
  if (!found) throw new Error(`${compiler} has no ${names[0]}`);
  return found;
}

async function testAddon(folder: string, sanitizer: keyof typeof SANITIZERS): Promise<void> {
  const { compiler, runtimes, env, tests } = SANITIZERS[sanitizer];
  // With this, node-gyp-build looks for the addon there instead of in the package.
  const redirect = { BLOCKFM_PREBUILD: join(folder, sanitizer) };
  const loaded = execFileSync(process.execPath, ['-p', "require('node-gyp-build').resolve('.')"], {
    cwd: ROOT,
    env: { ...process.env, ...redirect },
    encoding: 'utf8',
  }).trim();
  if (loaded !== join(folder, sanitizer, ADDON)) throw new Error(`the tests would load ${loaded}`);

  console.log(`Testing ${loaded}`);
  const vitest = join(ROOT, 'node_modules/vitest/vitest.mjs');
  await run(process.execPath, [vitest, 'run', '--project=default', '--maxWorkers=1', ...tests], {
    ...env,
    ...redirect,
    LD_PRELOAD: runtimePath(compiler, runtimes),
  });
}

inBuildFolder(async (folder) => {
  await make(folder, [
    ...TARGETS.map((target) => `${target}_fuzzer`),
    'kernel_check',
    `address/${ADDON}`,
    `thread/${ADDON}`,
  ]);
  await run(join(folder, 'kernel_check'), []);
  await finishAll(TARGETS.map((target) => fuzz(folder, target, FUZZ_SECONDS)));
  await finishAll([testAddon(folder, 'address'), testAddon(folder, 'thread')]);
});
