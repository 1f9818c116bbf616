import { NO_TEXT_FIELD } from './problems';

const WARNINGS = {
  notUtf8:
    'not valid UTF-8, so the bytes were taken as they are; for text in another encoding, name it with the encoding option (--encoding)',
  unmarkedUtf16:
    'looks like UTF-16 with no byte-order mark, but the bytes were taken as they are; set the encoding option (--encoding) to utf-16le or utf-16be',
  undecodable:
    'some bytes have no meaning in the given encoding and became U+FFFD; check the encoding option (--encoding)',
  binary:
    'binary data, not text; the skipBinary option (--skip-binary) leaves such files out of a folder, and format bytes takes them with no warning',
  notUtf8Values: 'some texts are not valid UTF-8, so their bytes were taken as they are',
  binaryValues: 'binary values were left out of the metadata',
  afterGzip: 'other data follows the end of the gzip data, and was left out',
  noBgzipEnd: 'bgzip data with no end block, so the file may be cut short; check it against its source',
  repeatedLink: 'passed over, as following the link would loop or read the same files twice',
  brokenLink: 'passed over, as the link leads nowhere',
  specialFile: 'passed over, as it is neither a file nor a folder',
  repeatedFile: 'read twice, so its text counts twice; give each file once',
  gitFolder: "Git's own files were read too; the gitignore option (--gitignore) leaves them out",
  spacesOnly:
    'a line of nothing but spaces or tabs was counted as a pattern; empty it if it is meant to be blank',
  trailingSpace: 'a pattern ends with a space or a tab, which was counted as part of it',
  maybeJsonl:
    'looks like JSONL, but was read as plain text, escapes and all; name the text with the field option (--field), or set the format option (--format) to jsonl or text',
  maybeJson:
    'looks like JSON records, but was read as plain text, escapes and all; name the text with the field option (--field), or set the format option (--format) to json or text',
  maybeFasta:
    'may be FASTA, but was read as plain text, headers and all; set the format option (--format) to fasta or text',
  maybeFastq:
    'may be FASTQ, but was read as plain text, qualities and all; set the format option (--format) to fastq or text',
  tar: 'a tar file, which was read as one text; unpack it first (tar -xf), or set the format option (--format) to text',
  unusedField:
    'not read as records with fields, so the field options (--field, --name-field) had no effect; check the names, or set the format option (--format)',
};

export type WarningKind = keyof typeof WARNINGS;

const MISFITS_NAMED = 3;

const andMore = (count: number) => (count > 0 ? ` and ${count} more` : '');

/** Gathers warnings, so that a corpus of many files gives one message for each kind. */
export class Warnings {
  readonly #noted = new Map<WarningKind, { first: string; last: string; files: number }>();
  readonly #reported = new Set<string>();
  readonly #onWarning: ((message: string) => void) | undefined;
  readonly #misfits = { count: 0, named: [] as string[] };
  #firstWithoutText: string | undefined;
  readonly #badRecords = { count: 0, first: '' };
  #finished = false;

  constructor(onWarning?: (message: string) => void) {
    this.#onWarning = onWarning;
  }

  note(kind: WarningKind, name: string): void {
    const entry = this.#noted.get(kind);
    if (entry === undefined) this.#noted.set(kind, { first: name, last: name, files: 1 });
    else if (entry.last !== name) Object.assign(entry, { last: name, files: entry.files + 1 });
    // A streamed text can be read after the last document has been given.
    if (this.#finished) this.finish();
  }

  /** A file in a folder that is plainly not what it was taken for. */
  noteMisfit(name: string, reason: string, outcome: 'taken as it is' | 'passed over'): void {
    if (reason === NO_TEXT_FIELD) this.#firstWithoutText ??= name;
    if (this.#misfits.count++ < MISFITS_NAMED) this.#misfits.named.push(`${name} (${reason}: ${outcome})`);
  }

  /** The first of those files that holds records, but not the text's field. */
  get firstWithoutText(): string | undefined {
    return this.#firstWithoutText;
  }

  get misfitCount(): number {
    return this.#misfits.count;
  }

  noteBadRecord(place: string, problem: string): void {
    if (this.#badRecords.count++ === 0) this.#badRecords.first = `${place}: ${problem}`;
  }

  /** Reports each kind that has been noted and not yet reported. */
  finish(): void {
    this.#finished = true;
    for (const [kind, { first, files }] of this.#noted) {
      this.#report(kind, `${first}${andMore(files - 1)}: ${WARNINGS[kind]}`);
    }
    const { count, named } = this.#misfits;
    if (count > 0) {
      const files = named.join(', ') + andMore(count - named.length);
      this.#report('misfits', `${files}: not data of the expected kind`);
    }
    const bad = this.#badRecords;
    if (bad.count > 0) {
      const records = bad.count === 1 ? '1 bad record was' : `${bad.count} bad records were`;
      this.#report('badRecords', `${records} passed over; the first is ${bad.first}`);
    }
  }

  #report(kind: string, message: string): void {
    if (this.#reported.has(kind)) return;
    this.#reported.add(kind);
    this.#onWarning?.(message);
  }
}
