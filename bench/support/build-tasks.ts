// Whole builds and sorts, each for a fresh process. See tasks.ts.
import { createHash } from 'node:crypto';
import { createReadStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type * as Binding from '../../lib/addon/binding';
import type { Progress } from '../../lib/index';
import { CURRENT, library, type Package } from './library';
import { secondsSince } from './measure';

const SAMPLE_RATE = 32;

export async function fileDigest(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const piece of createReadStream(path)) hash.update(piece);
  return hash.digest('hex');
}

/** The serial part of reading is all of it, and that of writing is the time that Node's own thread is busy. */
function phaseClock() {
  const phases: Binding.PhaseTime[] = [];
  let current: Progress['phase'] = 'read';
  let since = performance.eventLoopUtilization();
  const settle = (): Binding.PhaseTime[] => {
    const { active, idle } = performance.eventLoopUtilization(since);
    const seconds = (active + idle) / 1000;
    phases.push({ name: current, seconds, serialSeconds: current === 'read' ? seconds : active / 1000 });
    since = performance.eventLoopUtilization();
    return phases;
  };
  const onProgress = ({ phase }: Progress): void => {
    if (phase === current) return;
    settle();
    current = phase;
  };
  return { onProgress, settle };
}

export const BUILD_TASKS = {
  /** With samples, from the text's file to the index file on disk. */
  async wholeBuild({
    from,
    corpus,
    path,
    threads,
  }: {
    from: Package;
    corpus: string;
    path: string;
    threads: number;
  }) {
    const { FmIndex } = library(from);
    const idleBytes = process.memoryUsage.rss();
    // The event loop keeps no times before its first turn.
    await new Promise(setImmediate);
    const { onProgress, settle } = phaseClock();
    const start = performance.now();
    const text = createReadStream(corpus, { highWaterMark: 2 ** 20 });
    using _index = await FmIndex.build(text, { path, threads, sampleRate: SAMPLE_RATE, onProgress });
    return { seconds: secondsSince(start), idleBytes, phases: settle() };
  },

  /** The sort of such a build, as the addon times it. */
  async sortPhases({ corpus, threads }: { corpus: string; threads: number }) {
    const { native }: typeof Binding = require(join(CURRENT.root, 'dist/addon/binding'));
    const chunk = native.createChunk();
    native.addText(chunk, readFileSync(corpus), new Uint32Array());
    const plan = { threads, keptRate: SAMPLE_RATE };
    const { phases } = await native.sortChunk(native.createControl(), chunk, undefined, plan);
    return { phases };
  },
};
