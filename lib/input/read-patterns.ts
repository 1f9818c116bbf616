import type { PackedPatterns } from '../types';
import type { Pieces } from './byte-reader';
import { LineSplitter, lineSlices } from './lines';
import { type QueryFileOptions, readQueryFile, wholeText } from './read-queries';
import type { Batches } from './records';
import type { Warnings } from './warnings';

const SLICE_BYTES = 2 ** 18;
/** Below this length a loop copies faster than a call into Node. */
const SHORT_BYTES = 64;

export interface NamedPatterns extends PackedPatterns {
  /** Only for records, and if asked for. */
  names?: string[];
}

const isSpace = (byte: number) => byte === 0x20 || byte === 0x09;

function isSpacesOnly(bytes: Buffer, start: number, end: number): boolean {
  for (let i = start; i < end; i++) if (!isSpace(bytes[i])) return false;
  return true;
}

class PatternPacker {
  #bytes = Buffer.allocUnsafe(SLICE_BYTES);
  #offsets = [0];
  #length = 0;

  get isEmpty(): boolean {
    return this.#offsets.length === 1;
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

async function* packLines(text: Pieces, name: string, warnings: Warnings): AsyncGenerator<PackedPatterns> {
  const packer = new PatternPacker();
  const splitter = new LineSplitter(name, (bytes, start, end) => {
    if (isSpace(bytes[end - 1]))
      warnings.note(isSpacesOnly(bytes, start, end) ? 'spacesOnly' : 'trailingSpace', name);
    packer.add(bytes, start, end);
  });
  for await (const slice of lineSlices(text, SLICE_BYTES)) {
    splitter.push(slice);
    if (!packer.isEmpty) yield packer.take();
  }
  splitter.finishLine();
  if (!packer.isEmpty) yield packer.take();
}

async function* packRecords(batches: Batches, withNames: boolean): AsyncGenerator<NamedPatterns> {
  const packer = new PatternPacker();
  for await (const batch of batches) {
    const names: string[] | undefined = withNames ? [] : undefined;
    for (const document of batch) {
      const bytes = Buffer.isBuffer(document.text) ? document.text : await wholeText(document);
      packer.add(bytes, 0, bytes.length);
      names?.push(document.name);
    }
    if (!packer.isEmpty) yield names ? { ...packer.take(), names } : packer.take();
  }
}

/**
 * The patterns of a file (`-` is standard input), in batches of bounded size: its records, or else its lines
 * that are not empty. A batch is given as soon as it has come, so a program can hold a dialogue over a pipe.
 */
export function readPatterns(
  path: string,
  options: QueryFileOptions = {},
  withNames = false,
): AsyncGenerator<NamedPatterns> {
  return readQueryFile(path, options, 'lines', ({ format, text, documents }, name, warnings) =>
    format === 'lines' && text !== undefined
      ? packLines(text, name, warnings)
      : packRecords(documents(), withNames),
  );
}
