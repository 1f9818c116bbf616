// From a record of JSONL, JSON or Parquet to a document: which fields are its text, and which its name.
import { formatByteSize } from '../support/byte-size';
import { LIMITS } from '../support/limits';
import { describe, isText } from '../support/validate';
import type { Text } from '../types';
import { BadRecord } from './problems';

export type FieldRecord = Record<string, unknown>;

/** A value that a path leads to, with the key whose removal takes it out of the record. */
interface Found {
  value: unknown;
  owner: FieldRecord;
  key: string;
}

const KEYS_SHOWN = 8;
const TEXT_OPTION = 'the text with the field option (--field)';
const NEWLINE = Buffer.from('\n');
const ELEMENTS = /^\[(\d*)\]/;

export function isRecord(value: unknown): value is FieldRecord {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** Undefined if the record has no such path. The longest key wins, so one that has a dot is found. */
function find(owner: unknown, path: string): Found[] | undefined {
  if (!isRecord(owner)) return undefined;
  for (let end = path.length; end >= 0; end--) {
    if (end < path.length && path[end] !== '.' && path[end] !== '[') continue;
    const key = path.slice(0, end);
    const found = Object.hasOwn(owner, key) && descend({ value: owner[key], owner, key }, path.slice(end));
    if (found) return found;
  }
  return undefined;
}

function descend(from: Found, path: string): Found[] | undefined {
  const { value } = from;
  if (path === '' || value === null) return [from];
  if (path[0] === '.') return find(value, path.slice(1));
  const [brackets, index] = ELEMENTS.exec(path) ?? [];
  if (brackets === undefined || !Array.isArray(value)) return undefined;
  const rest = path.slice(brackets.length);
  if (index) {
    // One element is not removed, as that would move the others.
    const element = { value: value[Number(index)], owner: {}, key: '' };
    return element.value === undefined ? undefined : descend(element, rest);
  }
  // Some turns of a chat have no content.
  const results = value.map((element) => descend({ ...from, value: element }, rest));
  if (value.length > 0 && results.every((result) => result === undefined)) return undefined;
  return results.flatMap((result) => result ?? []).filter((found) => found.value !== null);
}

function missingField(keys: string[], field: string, option: string): BadRecord {
  const shown = keys.slice(0, KEYS_SHOWN).map(describe).join(', ') || 'none';
  const others = `it has ${shown}${keys.length > KEYS_SHOWN ? ' and more' : ''}`;
  return new BadRecord(`no field ${describe(field)} (${others})`, `name ${option}`);
}

function notText(field: string, value: unknown): BadRecord {
  const problem = `field ${describe(field)} must be a string, but is ${describe(value)}`;
  const example = Array.isArray(value) ? `, such as ${describe(`${field}[]`)}` : '';
  return new BadRecord(problem, `name another field with the field option (--field)${example}`);
}

function joinLines(parts: Text[]): Text {
  if (parts.length === 1) return parts[0];
  if (parts.every((part) => typeof part === 'string')) return parts.join('\n');
  return Buffer.concat(parts.flatMap((part) => [NEWLINE, Buffer.from(part)]).slice(1));
}

export class Fields {
  readonly #text: readonly string[];
  readonly #name: string | undefined;
  /** Whether the user chose the text's fields, which says that the files hold records. */
  readonly areChosen: boolean;

  constructor(text?: readonly string[], name?: string) {
    this.#text = text ?? ['text'];
    this.#name = name;
    this.areChosen = text !== undefined;
  }

  get areDefault(): boolean {
    return !this.areChosen && this.#name === undefined;
  }

  /** For messages. */
  get shown(): string {
    return this.#text.map(describe).join(' or ');
  }

  /** The key of the text, where one key is all that was asked for. */
  get soleKey(): string | undefined {
    return this.#text.length === 1 && this.#name === undefined ? this.#text[0] : undefined;
  }

  /** Whether this key's value is text and nothing else. */
  isOnlyText(key: string): boolean {
    return this.#text.includes(key) && key !== this.#name;
  }

  /** The same fields, in a record whose keys have been converted. */
  respelled(convert: (key: string) => string): Fields {
    return new Fields(this.#text.map(convert));
  }

  /** Whether the record has any of the text's fields. */
  occurIn(record: unknown): boolean {
    return this.#text.some((field) => find(record, field) !== undefined);
  }

  /** Throws a `BadRecord` unless these columns could hold the text. */
  checkColumns(names: string[]): void {
    const leadsTo = (name: string, field: string) =>
      field.startsWith(name) && /^($|[.[])/.test(field.slice(name.length));
    const missing = this.#text.find((field) => !names.some((name) => leadsTo(name, field)));
    if (missing !== undefined) throw missingField(names, missing, TEXT_OPTION);
  }

  /** The text's fields, joined by newlines. A null adds nothing, but not all may be null. */
  textOf(record: FieldRecord): Text {
    const parts: Text[] = [];
    let nulls = 0;
    for (const field of this.#text) {
      const found = find(record, field);
      if (found === undefined) throw missingField(Object.keys(record), field, TEXT_OPTION);
      for (const { value } of found) {
        if (isText(value)) parts.push(value);
        else if (value !== null || ++nulls === this.#text.length) throw notText(field, value);
      }
    }
    return joinLines(parts);
  }

  nameOf(record: FieldRecord): string | undefined {
    if (this.#name === undefined) return undefined;
    const option = 'another field with the nameField option (--name-field)';
    const found = find(record, this.#name);
    if (found === undefined) throw missingField(Object.keys(record), this.#name, option);
    const value = found.length === 1 ? found[0].value : found;
    if (['string', 'number', 'bigint'].includes(typeof value)) return String(value);
    const problem = `field ${describe(this.#name)} must be a string or a number, but is ${describe(value)}`;
    throw new BadRecord(problem, `name ${option}`);
  }

  /** Leaves the metadata. */
  removeText(record: FieldRecord): void {
    for (const { owner, key } of this.#text.flatMap((field) => find(record, field) ?? [])) delete owner[key];
  }
}

/** A build would refuse such a label too, but without the record's place, and with no way to skip it. */
export function checkLabelSize(name: string, metadata: unknown): void {
  if (Buffer.byteLength(JSON.stringify({ name, metadata })) <= LIMITS.labelBytes) return;
  const limit = formatByteSize(LIMITS.labelBytes);
  throw new BadRecord(`the other fields are over the limit of ${limit} for metadata`, 'drop some');
}
