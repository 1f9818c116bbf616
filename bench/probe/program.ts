// A process that does one thing to an index and little else, so that what it reads, holds or executes is the
// library's doing. It is bundled before it runs, since a TypeScript loader would add to all three.
import { readFileSync } from 'node:fs';
import type { FmIndex } from '../../lib/index';
import { library } from '../support/library';
import { timedAsync } from '../support/measure';
import { PATTERN_BYTES, PatternSet } from '../support/patterns';
import type { Side } from '../support/sides';

/** `countMany` takes consecutive batches of these sizes from the file of patterns, and `count` its first. */
export type Work =
  | { call: 'verify' }
  | { call: 'count'; patterns: string }
  | { call: 'countMany'; patterns: string; batches: number[] };

export interface Outcome {
  /** This and `readBytes` are for opening the index and doing the work. */
  seconds: number;
  /** From the disk, by any thread. */
  readBytes: number;
  /** The sum of the counts. */
  total: number;
  kernel: string;
}

function bytesRead(): number {
  return Number(/^read_bytes: (\d+)/m.exec(readFileSync('/proc/self/io', 'utf8'))?.[1]);
}

function prepare(work: Work): (index: FmIndex) => number | Promise<number> {
  if (work.call === 'verify') return (index) => index.verify().then(() => 0);
  const bytes = readFileSync(work.patterns);
  if (work.call === 'count') return (index) => index.count(bytes.subarray(0, PATTERN_BYTES));
  // The same preparation for any batches, so that it cancels out between two runs.
  const { offsets } = new PatternSet(bytes, PATTERN_BYTES).packed;
  return (index) => {
    let [first, total] = [0, 0];
    for (const size of work.batches) {
      const counts = index.countMany({ bytes, offsets: offsets.subarray(first, first + size + 1) });
      for (let i = 0; i < size; i++) total += counts[i];
      first += size;
    }
    return total;
  };
}

async function measure({ reader, path }: Side, work: Work): Promise<Outcome> {
  const { FmIndex } = library(reader);
  const perform = prepare(work);
  const before = bytesRead();
  const { seconds, values } = await timedAsync(async () => {
    const index = await FmIndex.open(path);
    return { total: await perform(index), kernel: index.stats.kernel };
  });
  return { ...values, seconds, readBytes: bytesRead() - before };
}

const [side, work] = JSON.parse(process.argv[2]);
measure(side, work).then((outcome) => console.log(JSON.stringify(outcome)));
