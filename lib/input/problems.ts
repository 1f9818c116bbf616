import { FmIndexError } from '../errors';

/** `place` is a file's name, or `name:line`. */
export function inputError(place: string, problem: string, cause?: unknown): FmIndexError {
  return new FmIndexError('ERR_INPUT', `${place}: ${problem}`, cause === undefined ? undefined : { cause });
}

export function cutArchive(name: string, compression: string): FmIndexError {
  return inputError(name, `the ${compression} data is cut short; copy or download the file again`);
}

export function damagedArchive(name: string, compression: string, cause: unknown): FmIndexError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  const problem = `the ${compression} data is damaged (${reason}); copy or download the file again`;
  return inputError(name, problem, cause instanceof Error ? cause : undefined);
}

const WARNINGS = {
  notUtf8:
    'not valid UTF-8, so the bytes were taken as they are; for text in another encoding, name it with the encoding option (--encoding)',
  unmarkedUtf16:
    'looks like UTF-16 with no byte-order mark, but the bytes were taken as they are; set the encoding option (--encoding) to utf-16le or utf-16be',
  undecodable:
    'some bytes have no meaning in the given encoding and became U+FFFD; check the encoding option (--encoding)',
  repeatedLink: 'passed over, as following the link would loop or read the same files twice',
  brokenLink: 'passed over, as the link leads nowhere',
  specialFile: 'passed over, as it is neither a file nor a folder',
  spacesOnly:
    'a line of nothing but spaces or tabs was counted as a pattern; empty it if it is meant to be blank',
  looksLikeJsonl:
    'looks like JSONL, but was indexed as one text, escapes and all; set the format option (--format) to jsonl, or to text',
  unusedField:
    'not read as JSONL, so the field option (--field) had no effect; set the format option (--format) to jsonl',
};

export type WarningKind = keyof typeof WARNINGS;

/** Gathers warnings, so that a corpus of many files gives one message for each kind. */
export class Warnings {
  readonly #noted = new Map<WarningKind, { first: string; last: string; files: number }>();
  readonly #reported = new Set<WarningKind>();
  readonly #onWarning: ((message: string) => void) | undefined;
  #finished = false;

  constructor(onWarning: ((message: string) => void) | undefined) {
    this.#onWarning = onWarning;
  }

  note(kind: WarningKind, name: string): void {
    const entry = this.#noted.get(kind);
    if (entry === undefined) this.#noted.set(kind, { first: name, last: name, files: 1 });
    else if (entry.last !== name) Object.assign(entry, { last: name, files: entry.files + 1 });
    // A streamed text can be read after the last document has been given.
    if (this.#finished) this.finish();
  }

  /** Reports each kind that has been noted and not yet reported. */
  finish(): void {
    this.#finished = true;
    for (const [kind, { first, files }] of this.#noted) {
      if (this.#reported.has(kind)) continue;
      this.#reported.add(kind);
      this.#onWarning?.(`${first}${files > 1 ? ` and ${files - 1} more` : ''}: ${WARNINGS[kind]}`);
    }
  }
}
