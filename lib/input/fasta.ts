import { LIMITS } from '../support/limits';
import { Pacer } from '../support/pacer';
import { joinPieces, type Pieces } from './byte-reader';
import { LF, lineSlices, lineTooLong } from './lines';
import { inputError } from './problems';
import { type Batches, type NamedDocument, PassingText, SLICE_BYTES, sequenceLabel } from './records';
import { SMALL_BYTES } from './source';

const GREATER_THAN = 0x3e;
const SEMICOLON = 0x3b;
const NUMBER_SIGN = 0x23;
const SPACE = 0x20;

interface FastaRecord {
  label: Omit<NamedDocument, 'text'>;
  /** Sequence that has been parsed and not yet handed on. */
  pieces: Buffer[];
  parsedBytes: number;
  complete: boolean;
}

/** Works on bytes and not on lines, because a whole chromosome may be on one line. */
class FastaParser {
  /** Records whose header has been read. Only the last can be incomplete. The caller takes them out. */
  readonly records: FastaRecord[] = [];
  readonly #name: string;
  #state: 'line start' | 'header' | 'comment' | 'sequence' = 'line start';
  #line = 1;
  #header: Buffer[] = [];
  #headerBytes = 0;
  #current: FastaRecord | undefined;

  constructor(name: string) {
    this.#name = name;
  }

  push(slice: Buffer): void {
    const sequence = Buffer.allocUnsafe(slice.length);
    let handedOn = 0;
    let length = 0;
    const handOn = () => {
      if (this.#current === undefined || length === handedOn) return;
      this.#current.pieces.push(sequence.subarray(handedOn, length));
      this.#current.parsedBytes += length - handedOn;
      handedOn = length;
    };

    for (let start = 0; start < slice.length; ) {
      const lineFeed = slice.indexOf(LF, start);
      const end = lineFeed < 0 ? slice.length : lineFeed;
      if (this.#state === 'line start') {
        while (start < end && slice[start] <= SPACE) start++;
        if (start < end && slice[start] === GREATER_THAN) handOn();
        if (start < end) this.#startLine(slice[start]);
      }
      if (this.#state === 'header') this.#addToHeader(slice.subarray(start, end));
      else if (this.#state === 'sequence') length = this.#copySequence(slice, start, end, sequence, length);
      if (lineFeed >= 0) this.#endLine();
      start = end + 1;
    }
    handOn();
  }

  end(): void {
    this.#endLine();
    if (this.#current !== undefined) this.#current.complete = true;
  }

  #startLine(first: number): void {
    if (first === GREATER_THAN) {
      if (this.#current !== undefined) this.#current.complete = true;
      this.#state = 'header';
    } else if (first === SEMICOLON || first === NUMBER_SIGN) this.#state = 'comment';
    else if (this.#current !== undefined) this.#state = 'sequence';
    else
      throw this.#error(
        "expected a FASTA header, which starts with '>'; add one, or choose another format (--format)",
      );
  }

  #addToHeader(piece: Buffer): void {
    this.#header.push(piece);
    this.#headerBytes += piece.length;
    if (this.#headerBytes > LIMITS.lineBytes) throw lineTooLong(this.#name, this.#line);
  }

  #copySequence(slice: Buffer, start: number, end: number, sequence: Buffer, oldLength: number): number {
    let length = oldLength;
    for (let i = start; i < end; i++) {
      const byte = slice[i];
      if (byte === GREATER_THAN)
        throw this.#error(
          "a '>' inside a sequence; start each header on a new line, or choose another format (--format)",
        );
      if (byte > SPACE) sequence[length++] = byte;
    }
    return length;
  }

  #endLine(): void {
    if (this.#state === 'header') {
      const label = sequenceLabel(joinPieces(this.#header).subarray(1), `${this.#name}:${this.#line}`);
      this.#current = { label, pieces: [], parsedBytes: 0, complete: false };
      this.records.push(this.#current);
      this.#header = [];
      this.#headerBytes = 0;
    }
    this.#state = 'line start';
    this.#line++;
  }

  #error(problem: string): Error {
    return inputError(`${this.#name}:${this.#line}`, problem);
  }
}

/** A record is a document. A long one streams. */
export async function* parseFasta(pieces: Pieces, name: string): Batches {
  const parser = new FastaParser(name);
  const { records } = parser;
  const slices = lineSlices(pieces, SLICE_BYTES);
  const pacer = new Pacer();
  let ended = false;

  async function parseSlice(): Promise<void> {
    if (pacer.isDue) await pacer.breathe();
    const slice = await slices.next();
    if (slice.done) {
      ended = true;
      parser.end();
    } else parser.push(slice.value);
  }

  async function nextPiece(record: FastaRecord): Promise<Buffer | undefined> {
    while (record.pieces.length === 0 && !record.complete) await parseSlice();
    return record.pieces.shift();
  }

  let streamed: PassingText | undefined;
  try {
    while (!ended || records.length > 0) {
      if (!ended) await parseSlice();
      const complete = records.splice(0, records.length - (records.at(-1)?.complete ? 0 : 1));
      yield complete.map(({ label, pieces }) => ({ text: joinPieces(pieces), ...label }));
      if (records.length > 0 && records[0].parsedBytes > SMALL_BYTES) {
        const [record] = records.splice(0, 1);
        streamed = new PassingText(record.label.name, () => nextPiece(record));
        yield [{ text: streamed, ...record.label }];
        await streamed.expire();
        while ((await nextPiece(record)) !== undefined);
      }
    }
  } finally {
    streamed?.expire();
    await slices.return(undefined);
  }
}
