import { LIMITS } from '../support/limits';
import { joinPieces } from './byte-reader';
import { lineTooLong } from './lines';
import { BadRecord } from './problems';
import { type LineParser, type NamedDocument, type OnBadRecord, sequenceLabel } from './records';

const AT = 0x40;
const PLUS = 0x2b;
const SPACE = 0x20;
const UNEVEN = 'the sequence and the quality of the FASTQ record differ in length';

interface Read {
  line: number;
  header: Buffer;
  sequence: Buffer[];
  sequenceBytes: number;
  /** The sequence had white space inside, so the quality may have it too. */
  isSpaced: boolean;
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

function withoutSpaces(bytes: Buffer): Buffer {
  for (let i = 0; i < bytes.length; i++) {
    if (bytes[i] <= SPACE) return Buffer.from(bytes.filter((byte) => byte > SPACE));
  }
  return bytes;
}

/** A guess that saves the next record: wrapped quality has lines of one width, and then the remainder. */
function isHeaderAfterShortQuality(
  content: Buffer,
  { sequence, sequenceBytes, qualityBytes }: Read,
): boolean {
  if (content[0] !== AT || !qualityBytes || sequence.length > 1) return false;
  return qualityBytes % content.length !== 0 && qualityBytes + content.length !== sequenceBytes;
}

/** A quality line may start with `@` or `+`, so only its length tells where a record ends. */
export class FastqParser implements LineParser {
  readonly #name: string;
  readonly #onBadRecord: OnBadRecord;
  readonly #skipsBad: boolean;
  #read: Read | undefined;
  /** From a bad record to the next header, so that its other lines do not count as bad records too. */
  #isLost = false;

  constructor(name: string, onBadRecord: OnBadRecord, skipsBad = false) {
    this.#skipsBad = skipsBad;
    this.#name = name;
    this.#onBadRecord = onBadRecord;
  }

  parse(bytes: Buffer, line: number): NamedDocument | undefined {
    const content = trim(bytes);
    if (content.length === 0) return undefined;
    const read = this.#read;
    if (read === undefined) return this.#begin(content, line);
    if (read.qualityBytes !== undefined) {
      if (this.#skipsBad && isHeaderAfterShortQuality(content, read))
        return this.#rejectAt(content, line, UNEVEN);
      read.qualityBytes += (read.isSpaced ? withoutSpaces(content) : content).length;
    } else if (content[0] === PLUS) read.qualityBytes = 0;
    else if (content[0] === AT) return this.#rejectAt(content, line, "the FASTQ record has no '+' line");
    else this.#addToSequence(read, content);
    if (read.qualityBytes === undefined || read.qualityBytes < read.sequenceBytes) return undefined;
    if (read.qualityBytes > read.sequenceBytes) {
      return this.#rejectAt(content, line, UNEVEN);
    }
    this.#read = undefined;
    this.#isLost = false;
    return { text: joinPieces(read.sequence), ...sequenceLabel(read.header, `${this.#name}:${read.line}`) };
  }

  end(): void {
    if (this.#read !== undefined) this.#reject(this.#read.line, 'the FASTQ record is cut short');
  }

  #begin(header: Buffer, line: number): undefined {
    if (header[0] === AT) {
      this.#read = {
        line,
        header: header.subarray(1),
        sequence: [],
        sequenceBytes: 0,
        isSpaced: false,
        qualityBytes: undefined,
      };
    } else if (!this.#isLost) this.#reject(line, "expected a FASTQ header, which starts with '@'");
  }

  #addToSequence(read: Read, content: Buffer): void {
    const bases = withoutSpaces(content);
    read.isSpaced ||= bases !== content;
    read.sequence.push(bases);
    read.sequenceBytes += bases.length;
    if (read.sequenceBytes > LIMITS.lineBytes) throw lineTooLong(this.#name, read.line + 1);
  }

  /** Gives up the record under way. The line that showed its fault may start the next one. */
  #rejectAt(content: Buffer, line: number, problem: string): undefined {
    const read = this.#read as Read;
    // A quality line of the last bad record can pass for a header.
    if (!this.#isLost || read.sequence.length > 0) this.#reject(read.line, problem);
    this.#read = undefined;
    this.#begin(content, line);
  }

  #reject(line: number, problem: string): void {
    const advice = 'mend the file, or choose another format (--format)';
    this.#onBadRecord(`${this.#name}:${line}`, new BadRecord(problem, advice));
    this.#isLost = true;
  }
}
