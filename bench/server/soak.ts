import type { FmIndex } from '../../lib/index';
import { median } from '../support/measure';
import type { PatternSource } from '../support/patterns';
import { drawBatches } from './batches';
import { concurrently, type ServerProcess } from './client';

export const SOAK_CONNECTIONS = 64;
const DISTINCT_BATCHES = 101;
const PARTS = 5;

export interface SoakResult {
  requests: number;
  wrong: number;
  dropped: number;
  health: number[];
  /** The median resident size of the server in each fifth of the run. */
  residentBytes: number[];
}

function scanCount(text: Buffer, pattern: string): number {
  const needle = Buffer.from(pattern);
  let count = 0;
  for (let at = text.indexOf(needle); at >= 0; at = text.indexOf(needle, at + 1)) count++;
  return count;
}

/** Every count is checked against the index in this process, and one of each batch against the text. */
export async function soak(
  server: ServerProcess,
  index: FmIndex,
  source: PatternSource,
  seconds: number,
): Promise<SoakResult> {
  const batches = drawBatches(source, DISTINCT_BATCHES).map(({ strings, body }) => {
    const counts = [...index.countMany(strings)];
    if (counts[0] !== scanCount(source.text, strings[0])) {
      throw new Error(`The index miscounts ${JSON.stringify(strings[0])}`);
    }
    return { body, expected: Buffer.from(JSON.stringify({ counts })) };
  });

  const result: SoakResult = { requests: 0, wrong: 0, dropped: 0, health: [], residentBytes: [] };
  const drop = (error: Error) => {
    if (result.dropped++ === 0) console.error(error.message);
  };
  const samples = Array.from({ length: PARTS }, (): number[] => []);
  const start = performance.now();
  const progress = () => (performance.now() - start) / (1000 * seconds);
  const sampler = setInterval(() => {
    const part = samples[Math.floor(PARTS * progress())];
    server.residentBytes().then((bytes) => part?.push(bytes), drop);
  }, 100);
  await server.probingHealth(result.health, () =>
    concurrently(SOAK_CONNECTIONS, async () => {
      while (progress() < 1) {
        const { body, expected } = batches[result.requests++ % batches.length];
        await server.count(body).then((answer) => {
          if (!answer.equals(expected)) result.wrong++;
        }, drop);
      }
    }),
  );
  clearInterval(sampler);
  // A last request, by whose answer the sampler's are in.
  await server.residentBytes().catch(drop);
  result.dropped += result.health.filter((latency) => latency === Infinity).length;
  result.residentBytes = samples.map(median);
  return result;
}
