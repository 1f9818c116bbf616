import { join } from 'node:path';
import { type Cost, secondsSince } from './measure';
import { run } from './processes';

/** Arguments with which Node runs a TypeScript file. */
export const TYPESCRIPT = ['--require', require.resolve('tsx/cjs')];

/** Runs Node, and gives the time and the peak memory of the whole process. */
export async function runNode(
  args: readonly string[],
  env: NodeJS.ProcessEnv = {},
): Promise<Cost & { stdout: string }> {
  const start = performance.now();
  const output = await run(process.execPath, ['--require', join(__dirname, 'report-peak.cjs'), ...args], {
    env: { ...process.env, ...env },
  });
  const lastLine = output.trimEnd().lastIndexOf('\n');
  return {
    seconds: secondsSince(start),
    peakBytes: Number(output.slice(lastLine)),
    stdout: output.slice(0, lastLine),
  };
}
