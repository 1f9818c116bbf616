// Batches of patterns on their way to the tasks, which so need not parse them. A batch is its numbers of patterns
// and of bytes, its offsets and its bytes.
import { type FileHandle, open, writeFile } from 'node:fs/promises';
import { FmIndexError } from '../errors';
import type { PackedPatterns } from '../types';

export const rawBytes = ({ buffer, byteOffset, byteLength }: ArrayBufferView) =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** Gives the number of patterns. */
export async function writePatternFile(
  path: string,
  batches: AsyncIterable<PackedPatterns>,
): Promise<number> {
  let patterns = 0;
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for await (const { bytes, offsets } of batches) {
      patterns += offsets.length - 1;
      yield* [Uint32Array.of(offsets.length - 1, bytes.length), offsets, bytes].map(rawBytes);
    }
  }
  await writeFile(path, pieces());
  return patterns;
}

/** Fills `target` from where the last read ended. */
export async function readInto<T extends ArrayBufferView>(
  file: FileHandle,
  path: string,
  target: T,
): Promise<T> {
  const bytes = rawBytes(target);
  for (let done = 0; done < bytes.length; ) {
    const { bytesRead } = await file.read(bytes, done, bytes.length - done, null);
    if (bytesRead === 0) throw new FmIndexError('ERR_TASK', `${path} is cut short`);
    done += bytesRead;
  }
  return target;
}

export async function* readPatternFile(path: string, patterns: number): AsyncGenerator<PackedPatterns> {
  const file = await open(path);
  try {
    for (let left = patterns; left > 0; ) {
      const [count, length] = await readInto(file, path, new Uint32Array(2));
      const offsets = await readInto(file, path, new Uint32Array(count + 1));
      yield { offsets, bytes: await readInto(file, path, new Uint8Array(length)) };
      left -= count;
    }
  } finally {
    await file.close();
  }
}
