import type { JsonValue } from '../types';
import type { Pieces } from './byte-reader';
import { LineSplitter, lineSlices } from './lines';
import { BadRecord, inputError } from './problems';
import type { Warnings } from './warnings';

/** A document as `readDocuments` gives it. */
export interface NamedDocument {
  /** UTF-8, unless the file was not. A text over 1 MiB may be a stream: read it before the next document. */
  text: string | Uint8Array | AsyncIterable<Uint8Array>;
  /** The path, `path:number` for a line or a record, a sequence's id, or the value of `nameField`. */
  name: string;
  /** A record's other fields, or `{ description }` for a sequence. */
  metadata?: JsonValue;
}

/** Readers give documents in batches, since an await at every layer for each short line would be slow. */
export type Batches = AsyncGenerator<NamedDocument[]>;

/** Small enough that parsing one takes a few milliseconds, however short its records are. */
export const SLICE_BYTES = 2 ** 15;

/** Gets what parsing a record threw. It returns only if the record is to be passed over. */
export type OnBadRecord = (place: string, error: unknown) => undefined;

export function badRecordHandler(skipBad: boolean, warnings: Warnings): OnBadRecord {
  return (place, error) => {
    if (!(error instanceof BadRecord)) throw error;
    if (!skipBad) {
      throw inputError(
        place,
        `${error.message}; the skipBad option (--skip-bad) passes over bad records`,
        error.cause,
      );
    }
    warnings.noteBadRecord(place, error.problem);
  };
}

export interface LineParser {
  /** The document that this line completes, if any. */
  parse(bytes: Buffer, line: number): NamedDocument | undefined;
  /** Throws if the input ends inside a record. */
  end?(): void;
}

export async function* parseLines(pieces: Pieces, name: string, parser: LineParser, firstLine = 1): Batches {
  const batch: NamedDocument[] = [];
  const splitter = new LineSplitter(
    name,
    (bytes, start, end, line) => {
      const document = parser.parse(bytes.subarray(start, end), line);
      if (document !== undefined) batch.push(document);
    },
    firstLine,
  );
  for await (const slice of lineSlices(pieces, SLICE_BYTES)) {
    splitter.push(slice);
    yield batch.splice(0);
  }
  splitter.finishLine();
  parser.end?.();
  yield batch;
}

export function plainLineParser(name: string): LineParser {
  return { parse: (text, line) => ({ text, name: `${name}:${line}` }) };
}

/** A FASTA or FASTQ header, after its `>` or `@`: an id, then a description. `place` stands in for no id. */
export function sequenceLabel(header: Buffer, place: string): Omit<NamedDocument, 'text'> {
  const text = header.toString().trim();
  const idEnd = text.search(/\s/);
  if (idEnd < 0) return { name: text || place };
  return { name: text.slice(0, idEnd), metadata: { description: text.slice(idEnd).trimStart() } };
}

/** A text that streams from the reader's own position, so it is gone once the reader moves on. */
export class PassingText implements AsyncIterable<Uint8Array> {
  readonly #name: string;
  readonly #nextPiece: () => Promise<Buffer | undefined>;
  #started = false;
  #expired = false;
  #reading: Promise<unknown> | undefined;

  constructor(name: string, nextPiece: () => Promise<Buffer | undefined>) {
    this.#name = name;
    this.#nextPiece = nextPiece;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    const isFirstReader = !this.#started;
    this.#started = true;
    for (;;) {
      if (this.#expired || !isFirstReader) {
        const problem =
          'this text is streamed: read it once, and to its end, before asking for the next document';
        throw inputError(this.#name, problem);
      }
      const reading = this.#nextPiece();
      this.#reading = reading;
      const piece = await reading;
      if (piece === undefined) return;
      yield piece;
    }
  }

  /** Refuses further reads. Gives the last one, so that the reader can wait for it and share its failure. */
  expire(): Promise<unknown> | undefined {
    this.#expired = true;
    return this.#reading;
  }
}
