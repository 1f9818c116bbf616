import { LIMITS } from '../support/limits';
import { joinPieces } from './byte-reader';
import { lineTooLong } from './lines';
import { inputError } from './problems';
import { type LineParser, type NamedDocument, sequenceLabel } from './records';

const AT = 0x40;
const PLUS = 0x2b;
const SPACE = 0x20;

interface Read {
  line: number;
  header: Buffer;
  sequence: Buffer[];
  sequenceBytes: number;
  /** Undefined until the `+` line. */
  qualityBytes: number | undefined;
}

function trim(bytes: Buffer): Buffer {
  let start = 0;
  let end = bytes.length;
  while (end > start && bytes[end - 1] <= SPACE) end--;
  while (start < end && bytes[start] <= SPACE) start++;
  return end - start === bytes.length ? bytes : bytes.subarray(start, end);
}

/** A quality line may start with `@` or `+`, so only its length tells where a record ends. */
export class FastqParser implements LineParser {
  readonly #name: string;
  #read: Read | undefined;

  constructor(name: string) {
    this.#name = name;
  }

  parse(untrimmed: Buffer, line: number): NamedDocument | undefined {
    const bytes = trim(untrimmed);
    if (bytes.length === 0) return undefined;
    const read = this.#read;
    if (read === undefined) {
      if (bytes[0] !== AT) throw this.#error(line, "expected a FASTQ header, which starts with '@'");
      this.#read = {
        line,
        header: bytes.subarray(1),
        sequence: [],
        sequenceBytes: 0,
        qualityBytes: undefined,
      };
      return undefined;
    }
    if (read.qualityBytes !== undefined) read.qualityBytes += bytes.length;
    else if (bytes[0] === PLUS) read.qualityBytes = 0;
    else if (bytes[0] === AT) throw this.#error(read.line, "the FASTQ record has no '+' line");
    else {
      read.sequence.push(bytes);
      read.sequenceBytes += bytes.length;
      if (read.sequenceBytes > LIMITS.lineBytes) throw lineTooLong(this.#name, read.line + 1);
    }
    if (read.qualityBytes === undefined || read.qualityBytes < read.sequenceBytes) return undefined;
    if (read.qualityBytes > read.sequenceBytes) {
      throw this.#error(read.line, 'the sequence and the quality of the FASTQ record differ in length');
    }
    this.#read = undefined;
    return { text: joinPieces(read.sequence), ...sequenceLabel(read.header, `${this.#name}:${read.line}`) };
  }

  end(): void {
    if (this.#read !== undefined) throw this.#error(this.#read.line, 'the FASTQ record is cut short');
  }

  #error(line: number, problem: string): Error {
    return inputError(
      `${this.#name}:${line}`,
      `${problem}; mend the file, or choose another format (--format)`,
    );
  }
}
