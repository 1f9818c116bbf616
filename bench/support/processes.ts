import { type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';

/** Progress goes to stderr, so that stdout holds only Markdown. */
export function note(message: string): void {
  process.stderr.write(`${message}\n`);
}

/** Runs a program to its end and gives its stdout. A failure carries its stderr and its `status`. */
export async function run(
  program: string,
  args: readonly string[],
  options: Pick<SpawnOptions, 'cwd' | 'env'> = {},
): Promise<string> {
  const child = spawn(program, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  const [stdout, stderr, [status, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  if (status !== 0) {
    const message = `${[program, ...args].join(' ')} ended with ${signal ?? `status ${status}`}\n${stderr}`;
    throw Object.assign(new Error(message), { status });
  }
  return stdout;
}
