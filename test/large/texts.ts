// The inputs. None is stored: the test and the process that builds the index each make the same bytes.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { seededRandom } from '../../bench/support/patterns';
import { DOCUMENT_BYTES, scaled } from './scale';

const CHUNK_BYTES = 2 ** 22;

/** Moves each letter and digit `shift` places on in its own alphabet. */
function substitution(shift: number): Uint8Array {
  const table = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  for (const [first, last] of ['az', 'AZ', '09'].map((ends) => Buffer.from(ends))) {
    const size = last - first + 1;
    for (let i = 0; i < size; i++) table[first + i] = first + ((i + shift) % size);
  }
  return table;
}

/** A real text over and over, under another substitution each time, so that no pass repeats another. */
export class RealText {
  private readonly passBytes: number;

  constructor(private readonly corpus: string) {
    this.passBytes = scaled(statSync(corpus).size);
  }

  slice(start: number, end: number): Buffer {
    const bytes = Buffer.alloc(end - start);
    const file = openSync(this.corpus, 'r');
    try {
      for (let done = 0; done < bytes.length; ) {
        const offset = (start + done) % this.passBytes;
        const table = substitution(Math.floor((start + done) / this.passBytes));
        const read = readSync(
          file,
          bytes,
          done,
          Math.min(bytes.length - done, this.passBytes - offset),
          offset,
        );
        for (const stop = done + read; done < stop; done++) bytes[done] = table[bytes[done]];
      }
    } finally {
      closeSync(file);
    }
    return bytes;
  }

  *chunks(): Generator<Buffer> {
    for (let start = 0; start < DOCUMENT_BYTES; start += CHUNK_BYTES) {
      yield this.slice(start, Math.min(start + CHUNK_BYTES, DOCUMENT_BYTES));
    }
  }
}

/** The lengths of the runs of `a` in `runsText`. */
export function* runLengths(): Generator<number> {
  const random = seededRandom();
  for (let left = DOCUMENT_BYTES; left > 0; ) {
    const length = Math.min(random(400), left - 1);
    left -= length + 1;
    yield length;
  }
}

/** Runs of `a`, each followed by one `b`. */
export function* runsText(): Generator<Buffer> {
  let chunk = Buffer.alloc(CHUNK_BYTES, 'a');
  let used = 0;
  for (const length of runLengths()) {
    if (used + length >= CHUNK_BYTES) {
      yield chunk.subarray(0, used);
      chunk = Buffer.alloc(CHUNK_BYTES, 'a');
      used = 0;
    }
    chunk[used + length] = 'b'.charCodeAt(0);
    used += length + 1;
  }
  yield chunk.subarray(0, used);
}

export const SMALL_DOCUMENTS = scaled(10_000_000);

export function smallDocument(id: number) {
  return {
    text: `<${id}> is in group ${id % 1000}.`,
    name: `note-${id}`,
    metadata: { id, even: id % 2 === 0 },
  };
}
