// Lines as ripgrep prints them. Into a pipe they keep their own bytes, which Latin-1 strings carry unchanged.
import { LINE_FIELDS, type LineBatch } from '../addon/document-binding';
import { extentsOf } from '../query/grep';
import { escapeLine, escapeText, print, toJson } from './output';

const FLUSH_CHARACTERS = 2 ** 20;
const COLOURS = { name: '35', number: '32', match: '1;31' };

export interface PrintStyle {
  mode: 'lines' | 'names' | 'counts' | 'json';
  hasColour: boolean;
  hasContext: boolean;
  /** Otherwise a document is binary from the first line shown that has a NUL. */
  showsBinary: boolean;
}

interface Current {
  document: number;
  name: string | undefined;
  label: string;
  isWanted: boolean;
  isBinary: boolean;
  matching: number;
  lastLine: number | undefined;
}

export class GrepPrinter {
  hasMatched = false;
  readonly #style: PrintStyle;
  readonly #nameOf: (document: number) => string | undefined;
  readonly #admits: (name: string | undefined) => boolean;
  readonly #encoding: BufferEncoding;
  #current: Current | undefined;
  #hasPrinted = false;
  #pending = '';

  constructor(
    style: PrintStyle,
    nameOf: (document: number) => string | undefined,
    admits: (name: string | undefined) => boolean,
  ) {
    this.#style = style;
    this.#nameOf = nameOf;
    this.#admits = admits;
    this.#encoding = process.stdout.isTTY || style.mode === 'json' ? 'utf8' : 'latin1';
  }

  async add(batch: LineBatch): Promise<void> {
    for (let i = 0; i < batch.lines.length / LINE_FIELDS; i++) {
      const current = this.#enter(batch.lines[LINE_FIELDS * i]);
      if (!current.isWanted) continue;
      const [, , firstMatch, endMatch] = extentsOf(batch, i);
      if (endMatch > firstMatch) {
        this.hasMatched = true;
        if (current.matching++ === 0 && this.#style.mode === 'names') this.#pending += `${current.label}\n`;
      }
      if (this.#style.mode === 'json') this.#addJson(current, batch, i);
      else if (this.#style.mode === 'lines' && !current.isBinary) await this.#addLine(current, batch, i);
      if (this.#pending.length >= FLUSH_CHARACTERS) await this.#flush();
    }
    await this.#flush();
  }

  finish(): Promise<void> {
    this.#leave();
    return this.#flush();
  }

  #paint(part: keyof typeof COLOURS, text: string | number): string {
    return this.#style.hasColour ? `\x1b[${COLOURS[part]}m${text}\x1b[0m` : String(text);
  }

  #enter(document: number): Current {
    if (this.#current?.document === document) return this.#current;
    this.#leave();
    const name = this.#nameOf(document);
    const label = this.#paint(
      'name',
      Buffer.from(escapeLine(name ?? String(document))).toString(this.#encoding),
    );
    const isWanted = this.#admits(name);
    this.#current = { document, name, label, isWanted, isBinary: false, matching: 0, lastLine: undefined };
    return this.#current;
  }

  #leave(): void {
    const current = this.#current;
    if (this.#style.mode === 'counts' && current?.matching)
      this.#pending += `${current.label}:${current.matching}\n`;
  }

  #addJson({ document, name }: Current, batch: LineBatch, i: number): void {
    const [start, end, firstMatch, endMatch] = extentsOf(batch, i);
    const line = batch.lines[LINE_FIELDS * i + 1];
    const head = toJson({
      document,
      name: name ?? null,
      line,
      text: batch.text.toString('utf8', start, end),
    });
    const matches = Array.from(
      { length: endMatch - firstMatch },
      (_, k) =>
        `{"start":${batch.matches[2 * (firstMatch + k)]},"end":${batch.matches[2 * (firstMatch + k) + 1]}}`,
    );
    this.#pending += `${head.slice(0, -1)},"matches":[${matches.join()}]}\n`;
  }

  async #addLine(current: Current, batch: LineBatch, i: number): Promise<void> {
    const [start, end, firstMatch, endMatch] = extentsOf(batch, i);
    const bytes = batch.text.subarray(start, end);
    const nul = this.#style.showsBinary ? -1 : bytes.indexOf(0);
    if (nul >= 0) {
      const offset = batch.lines[LINE_FIELDS * i + 2] + nul;
      this.#pending += `${current.label}: binary file matches (found "\\0" byte around offset ${offset})\n`;
      current.isBinary = true;
      return;
    }
    const line = batch.lines[LINE_FIELDS * i + 1];
    if (this.#style.hasContext && this.#hasPrinted && current.lastLine !== line - 1) this.#pending += '--\n';
    this.#hasPrinted = true;
    current.lastLine = line;
    const mark = endMatch > firstMatch ? ':' : '-';
    this.#pending += `${current.label}${mark}${this.#paint('number', line)}${mark}`;
    const isTerminal = this.#encoding === 'utf8';
    const shown = isTerminal && bytes.at(-1) === 0x0d ? bytes.subarray(0, -1) : bytes;
    const piece = (from: number, to?: number): string =>
      isTerminal ? escapeText(shown.toString('utf8', from, to)) : shown.toString('latin1', from, to);
    let done = 0;
    for (let match = firstMatch; this.#style.hasColour && match < endMatch; match++) {
      const [from, to] = [batch.matches[2 * match], batch.matches[2 * match + 1]];
      this.#pending += piece(done, from) + this.#paint('match', piece(from, to));
      done = to;
      if (this.#pending.length >= FLUSH_CHARACTERS) await this.#flush();
    }
    this.#pending += `${piece(done)}\n`;
  }

  async #flush(): Promise<void> {
    const bytes = Buffer.from(this.#pending, this.#encoding);
    this.#pending = '';
    if (bytes.length > 0) await print(bytes);
  }
}
