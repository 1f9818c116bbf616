// Measurements that need a fresh process: for its peak memory, its kernel, or its cold start.
import { readFileSync } from 'node:fs';
import { BUILD_TASKS } from './build-tasks';
import { DOCUMENT_TASKS } from './document-tasks';
import { library } from './library';
import { countEach, countMany, race, secondsSince, timed } from './measure';
import { runNode, TYPESCRIPT } from './node-process';
import { PatternSource } from './patterns';
import { raceSides, type Sides } from './sides';

/** The same digest as in peers/divsufsort.cpp. */
function suffixArrayDigest(suffixes: Int32Array): number {
  let hash = 0;
  for (let i = 0; i < suffixes.length; i++) hash = (Math.imul(hash, 31) + suffixes[i]) | 0;
  return hash >>> 0;
}

const TASKS = {
  async suffixArray({ corpus }: { corpus: string }) {
    const { suffixArray } = library();
    const idleBytes = process.memoryUsage.rss();
    const text = readFileSync(corpus);
    const { seconds, values } = timed(() => suffixArray(text));
    return { seconds, idleBytes, digest: suffixArrayDigest(values) };
  },

  ...BUILD_TASKS,
  ...DOCUMENT_TASKS,

  async firstCount({ path, pattern }: { path: string; pattern: number[] }) {
    const { FmIndex } = library();
    const start = performance.now();
    using index = await FmIndex.open(path);
    const count = index.count(Uint8Array.from(pattern));
    return { seconds: secondsSince(start), count };
  },

  async kernelSpeed({ corpus, path, rounds }: { corpus: string; path: string; rounds: number }) {
    using forBatches = await library().FmIndex.open(path);
    using forSingles = await library().FmIndex.open(path);
    const source = new PatternSource(readFileSync(corpus));
    const contenders = { batched: countMany(forBatches), single: countEach(forSingles) };
    const microseconds = await race(rounds, () => source.patterns(), contenders);
    const counts = [...forBatches.countMany(source.patterns({ size: 20_000 }).packed)];
    return { kernel: forBatches.stats.kernel, counts, ...microseconds };
  },

  async batchesOfSides({ corpus, sides, rounds }: { corpus: string; sides: Sides; rounds: number }) {
    const source = new PatternSource(readFileSync(corpus));
    return raceSides(rounds, sides, () => source.patterns(), countMany);
  },
};

type Tasks = typeof TASKS;

export async function inFreshProcess<Name extends keyof Tasks>(
  task: Name,
  input: Parameters<Tasks[Name]>[0],
  env?: NodeJS.ProcessEnv,
): Promise<Awaited<ReturnType<Tasks[Name]>> & { peakBytes: number }> {
  const { stdout, peakBytes } = await runNode([...TYPESCRIPT, __filename, task, JSON.stringify(input)], env);
  return { ...JSON.parse(stdout), peakBytes };
}

if (require.main === module) {
  const [task, input] = process.argv.slice(2);
  TASKS[task as keyof Tasks](JSON.parse(input)).then((result) => console.log(JSON.stringify(result)));
}
