import { access, constants, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { FmIndexError } from '../../errors';
import { AtomicFile } from '../../format/atomic-file';

/** Fails before a long run rather than after it. `--html *.jsonl` must not destroy the first input. */
export async function checkReportPath(path: string, inputs: readonly string[]): Promise<void> {
  const refusal = (problem: string) =>
    new FmIndexError('ERR_INPUT', `${path} ${problem}; choose another name for the report`);
  await access(dirname(path), constants.W_OK);
  const existing = await stat(path, { bigint: true }).catch(() => undefined);
  if (existing === undefined) return;
  if (!existing.isFile()) throw refusal('is not a regular file');
  if (existing.size > 0 && !/\.html?$/i.test(path)) throw refusal('exists and is not named .html');
  for (const input of inputs) {
    const other = await stat(input, { bigint: true }).catch(() => undefined);
    if (other?.ino === existing.ino && other.dev === existing.dev) throw refusal('is also an input');
  }
}

export async function writeReport(path: string, page: string): Promise<void> {
  const output = await AtomicFile.create(path);
  try {
    await output.append(Buffer.from(page));
    await output.commit();
  } finally {
    await output.close();
  }
}
