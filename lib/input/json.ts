import { formatByteSize } from '../support/byte-size';
import { LIMITS } from '../support/limits';
import { joinPieces, type Pieces } from './byte-reader';
import type { Fields } from './fields';
import { parseJsonRecord } from './json-record';
import { LF, lineSlices } from './lines';
import { cutData, inputError } from './problems';
import { type Batches, type LineParser, type NamedDocument, type OnBadRecord, SLICE_BYTES } from './records';

const [SPACE, QUOTE, COMMA, BACKSLASH, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] =
  Buffer.from(' ",\\[]{}');

export function jsonlParser(name: string, fields: Fields, onBadRecord: OnBadRecord): LineParser {
  return {
    parse(bytes, line) {
      const place = `${name}:${line}`;
      try {
        return parseJsonRecord(bytes, fields, place);
      } catch (error) {
        return onBadRecord(place, error);
      }
    },
  };
}

/** Finds where each record starts and ends, in arrays of records and among objects that follow one another. */
export class JsonSplitter {
  readonly #name: string;
  readonly #onRecord: (bytes: Buffer, line: number) => void;
  #line = 1;
  #isInArray = false;
  /** The line on which the record under way began, or 0 between records. */
  #recordLine = 0;
  #depth = 0;
  #isInString = false;
  #isEscaped = false;
  #held: Buffer[] = [];
  #heldBytes = 0;

  constructor(name: string, onRecord: (bytes: Buffer, line: number) => void) {
    this.#name = name;
    this.#onRecord = onRecord;
  }

  push(slice: Buffer): void {
    let start = 0;
    for (let i = 0; i < slice.length; i++) {
      const byte = slice[i];
      if (byte === LF) this.#line++;
      if (this.#recordLine === 0) {
        if (!this.#startsRecord(byte)) continue;
        this.#recordLine = this.#line;
        start = i;
      }
      if (this.#isInString) {
        if (this.#isEscaped) this.#isEscaped = false;
        else if (byte === BACKSLASH) this.#isEscaped = true;
        else if (byte === QUOTE) this.#isInString = false;
      } else if (byte === QUOTE) this.#isInString = true;
      else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) this.#depth++;
      else if (this.#depth > 0) {
        const closes = byte === CLOSE_OBJECT || byte === CLOSE_ARRAY;
        if (closes && --this.#depth === 0) this.#endRecord(slice.subarray(start, i + 1));
      } else if (byte === COMMA || byte === CLOSE_ARRAY) {
        // An element that is neither an object nor an array.
        this.#endRecord(slice.subarray(start, i));
        this.#isInArray = byte === COMMA;
      }
    }
    if (this.#recordLine !== 0) this.#hold(slice.subarray(start));
  }

  end(): void {
    if (this.#isInArray || this.#recordLine !== 0) throw cutData(this.#name, 'JSON');
  }

  #startsRecord(byte: number): boolean {
    if (byte <= SPACE && byte !== 0) return false;
    if (byte === COMMA) return false;
    if (byte === (this.#isInArray ? CLOSE_ARRAY : OPEN_ARRAY)) {
      this.#isInArray = !this.#isInArray;
      return false;
    }
    if (this.#isInArray || byte === OPEN_OBJECT) return true;
    const problem = 'expected a JSON array or object; mend the file, or choose another format (--format)';
    throw inputError(`${this.#name}:${this.#line}`, problem);
  }

  #hold(piece: Buffer): void {
    this.#held.push(piece);
    this.#heldBytes += piece.length;
    if (this.#heldBytes <= LIMITS.lineBytes) return;
    const problem = `the record is longer than the limit of ${formatByteSize(LIMITS.lineBytes)}; split it`;
    throw inputError(`${this.#name}:${this.#recordLine}`, problem);
  }

  #endRecord(lastPiece: Buffer): void {
    this.#hold(lastPiece);
    this.#onRecord(joinPieces(this.#held), this.#recordLine);
    this.#held = [];
    this.#heldBytes = 0;
    this.#recordLine = 0;
  }
}

/** Records are named by their number, since a whole array may be on one line. */
export async function* parseJson(
  pieces: Pieces,
  name: string,
  fields: Fields,
  onBadRecord: OnBadRecord,
): Batches {
  const batch: NamedDocument[] = [];
  let number = 0;
  const splitter = new JsonSplitter(name, (bytes, line) => {
    try {
      const document = parseJsonRecord(bytes, fields, `${name}:${++number}`);
      if (document !== undefined) batch.push(document);
    } catch (error) {
      onBadRecord(`${name}:${line}: record ${number}`, error);
    }
  });
  for await (const slice of lineSlices(pieces, SLICE_BYTES)) {
    splitter.push(slice);
    yield batch.splice(0);
  }
  splitter.end();
}
