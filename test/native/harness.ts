// What scripts/fuzz.ts and scripts/sanitize.ts share: a folder outside the repository, builds in it,
// and runs of libFuzzer.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { type BuildOptions, type Document, FmIndex } from '../../lib';
import { VARIANTS } from '../../lib/format/layout';

export const ROOT = join(__dirname, '../..');

/** Seconds after which one input counts as an endless loop. */
const HANG_SECONDS = 20;

/** Has stretches of what reader_fuzzer.cpp searches for. */
const SEED_TEXT = 'abracadabra banana bandana cabana aaaaaaaaabababab \u00ff\u0001 ';

/** Only these have plain bits in matrix superblocks of a fixed size. */
const FORMAT_1_SEEDS = ['fixed-block.fmi', 'small-blocks.fmi'];

async function readerSeeds(): Promise<Uint8Array[]> {
  const varied = Array.from({ length: 80 }, (_, i) => SEED_TEXT.slice(i % 7, 60 - (i % 11))).join('');
  const allBytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const builds: [Document[], BuildOptions][] = [
    [[], {}],
    [[SEED_TEXT], { countOnly: true }],
    [[allBytes, SEED_TEXT], { sampleRate: 1 }],
    [[varied, 'a'.repeat(200)], { blockSize: 64, sampleRate: 16 }],
    [[varied], { variant: 'fixed-block-rrr', blockSize: 64 }],
    [[varied, 'xy'.repeat(900)], { variant: 'affmi' }],
    // Long enough to have counts of newlines.
    [['ab\n'.repeat(2000), `${'a'.repeat(99)}\n`.repeat(500)], { variant: 'fixed-block-rrr' }],
  ];
  for (const variant of VARIANTS) {
    builds.push([[{ text: SEED_TEXT.repeat(6), name: 'a' }, '', 'banana'], { variant, sampleRate: 4 }]);
  }
  const built = await Promise.all(builds.map(async (build) => (await FmIndex.build(...build)).toBytes()));
  return [
    ...built,
    ...FORMAT_1_SEEDS.map((name) => readFileSync(join(ROOT, 'test/fixtures/format-1', name))),
  ];
}

async function sortSeeds(): Promise<Uint8Array[]> {
  const fibonacci = (n: number): string => (n < 2 ? 'ab'[n] : fibonacci(n - 1) + fibonacci(n - 2));
  return [`\xff\x00${SEED_TEXT}`, `\x03\x85${SEED_TEXT}`, `\x01\x00${fibonacci(13)}`].map((seed) =>
    Buffer.from(seed, 'latin1'),
  );
}

const FUZZERS = {
  reader: { seeds: readerSeeds, longestInput: 32768 },
  sort: { seeds: sortSeeds, longestInput: 4096 },
};

export type Target = keyof typeof FUZZERS;
export const TARGETS = Object.keys(FUZZERS) as Target[];

export async function run(command: string, args: string[], env: NodeJS.ProcessEnv = {}): Promise<void> {
  const child = spawn(command, args, { cwd: ROOT, stdio: 'inherit', env: { ...process.env, ...env } });
  const [code, signal] = await once(child, 'close');
  if (code !== 0) throw new Error(`${command} ended with ${signal ?? `status ${code}`}`);
}

/** `products` are paths within the folder, as the Makefile names them. */
export function make(folder: string, products: string[]): Promise<void> {
  const headers = join(dirname(process.execPath), '../include/node');
  console.log(`Building ${products.join(', ')} in ${folder}`);
  return run('make', [
    ...['-s', '-C', __dirname, `-j${availableParallelism()}`, `OUT=${folder}`, `NODE_HEADERS=${headers}`],
    ...products.map((product) => join(folder, product)),
  ]);
}

/** The target must have been made. A failing input is written to the folder. */
export async function fuzz(folder: string, target: Target, seconds: number): Promise<void> {
  const { seeds, longestInput } = FUZZERS[target];
  const corpus = join(folder, `${target}-corpus`);
  mkdirSync(corpus, { recursive: true });
  for (const [i, seed] of (await seeds()).entries()) writeFileSync(join(corpus, `seed-${i}`), seed);
  console.log(`Fuzzing ${target} for ${seconds} s`);
  await run(join(folder, `${target}_fuzzer`), [
    ...[`-max_total_time=${seconds}`, `-max_len=${longestInput}`, `-timeout=${HANG_SECONDS}`],
    ...['-malloc_limit_mb=256', '-verbosity=0', '-print_final_stats=1'],
    ...[`-artifact_prefix=${join(folder, target)}-`, corpus],
  ]);
}

/**
 * Runs a script's work. BLOCKFM_NATIVE_DIR names a folder in which builds and fuzzing corpora are kept for
 * the next run. Otherwise a temporary one is used, which stays only after a failure.
 */
export async function inBuildFolder(work: (folder: string) => Promise<void>): Promise<void> {
  const kept = process.env.BLOCKFM_NATIVE_DIR;
  const folder = kept ? resolve(kept) : mkdtempSync(join(tmpdir(), 'blockfm-native-'));
  try {
    await work(folder);
    if (!kept) rmSync(folder, { recursive: true });
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    console.error(
      `Builds and failing inputs are in ${folder}. Building needs make, g++, clang and its runtimes.`,
    );
    process.exitCode = 1;
  }
}
