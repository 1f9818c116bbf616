import type { PackedPatterns } from '../types';
import { checkEncoding, textPieces } from './decode';
import { LineSplitter, lineSlices } from './lines';
import { Warnings } from './problems';
import type { ReadDocumentsOptions } from './read-documents';
import { sourceAt } from './source';

const SLICE_BYTES = 2 ** 18;
/** Below this length a loop copies faster than a call into Node. */
const SHORT_BYTES = 64;

function isSpacesOnly(bytes: Buffer, start: number, end: number): boolean {
  for (let i = start; i < end; i++) if (bytes[i] !== 0x20 && bytes[i] !== 0x09) return false;
  return true;
}

class PatternPacker {
  #bytes = Buffer.allocUnsafe(SLICE_BYTES);
  #offsets = [0];
  #length = 0;

  get isEmpty(): boolean {
    return this.#length === 0;
  }

  add(source: Buffer, start: number, end: number): void {
    let length = this.#length;
    if (length + end - start > this.#bytes.length) {
      this.#bytes = Buffer.concat([this.#bytes], length + end - start + SLICE_BYTES);
    }
    const bytes = this.#bytes;
    if (end - start > SHORT_BYTES) length += source.copy(bytes, length, start, end);
    else for (let i = start; i < end; i++) bytes[length++] = source[i];
    this.#offsets.push(length);
    this.#length = length;
  }

  take(): PackedPatterns {
    const batch = {
      bytes: Buffer.from(this.#bytes.subarray(0, this.#length)),
      offsets: new Uint32Array(this.#offsets),
    };
    this.#offsets = [0];
    this.#length = 0;
    return batch;
  }
}

/**
 * The lines of a pattern file (`-` is standard input) that are not empty, in batches of bounded size.
 * A batch is given as soon as its lines have come, so a program can hold a dialogue over a pipe.
 */
export async function* readPatterns(
  path: string,
  options: Pick<ReadDocumentsOptions, 'encoding' | 'onWarning'> = {},
): AsyncGenerator<PackedPatterns> {
  const source = sourceAt(path);
  const decoding = { encoding: checkEncoding(options.encoding), warnings: new Warnings(options.onWarning) };
  const packer = new PatternPacker();
  const splitter = new LineSplitter(source.name, (bytes, start, end) => {
    if (isSpacesOnly(bytes, start, end)) decoding.warnings.note('spacesOnly', source.name);
    packer.add(bytes, start, end);
  });
  for await (const slice of lineSlices(textPieces(source, decoding), SLICE_BYTES)) {
    splitter.push(slice);
    if (!packer.isEmpty) yield packer.take();
  }
  splitter.finishLine();
  if (!packer.isEmpty) yield packer.take();
  decoding.warnings.finish();
}
