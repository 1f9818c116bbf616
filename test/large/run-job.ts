import { join } from 'node:path';
import { runNode, TYPESCRIPT } from '../../bench/support/node-process';
import { formatByteSize } from '../../lib/support/byte-size';

/** Runs one of jobs.ts, and logs what it cost. */
export async function runJob(job: string, args: readonly string[], nodeOptions: readonly string[] = []) {
  const result = await runNode([...nodeOptions, ...TYPESCRIPT, join(__dirname, 'jobs.ts'), job, ...args]);
  console.log(`${job}: ${result.seconds.toFixed(1)} s, peak ${formatByteSize(result.peakBytes)}`);
  return result;
}
