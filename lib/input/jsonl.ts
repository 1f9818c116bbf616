import { isUtf8 } from 'node:buffer';
import { formatByteSize } from '../support/byte-size';
import { LIMITS } from '../support/limits';
import { describe } from '../support/validate';
import type { JsonValue } from '../types';
import { inputError } from './problems';
import type { LineParser, NamedDocument } from './records';

type JsonObject = { [key: string]: JsonValue };

const ARRAY_ADVICE = "put each element of the array on a line of its own (jq -c '.[]')";
const FIELDS_SHOWN = 8;
const NUMBER = /-?\d+(\.\d+)?([eE][-+]?\d+)?/y;
/** An escaped backslash, or a run of escapes for characters beyond ASCII. */
const WIDE_ESCAPES = /\\\\|(?:\\u(?!00[0-7])[\da-fA-F]{4})+/g;

function stringEnd(json: string, opening: number): number {
  for (let quote = json.indexOf('"', opening + 1); quote >= 0; quote = json.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (json[quote - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return quote;
  }
  return json.length;
}

/**
 * Refuses deep nesting before JSON.parse spends memory on it, and puts quotes around the numbers that it
 * would spoil: integers past 2^53, which are usually ids, and values too large for a double.
 */
function prepare(json: string, place: string): string {
  let prepared = '';
  let copied = 0;
  let depth = 0;
  for (let i = 0; i < json.length; i++) {
    const character = json[i];
    if (character === '"') i = stringEnd(json, i);
    else if (character === '}' || character === ']') depth--;
    else if (character === '{' || character === '[') {
      if (++depth > LIMITS.jsonDepth) {
        throw inputError(
          place,
          `the JSON is nested deeper than the limit of ${LIMITS.jsonDepth}; flatten it`,
        );
      }
    } else if (character === '-' || (character >= '0' && character <= '9')) {
      NUMBER.lastIndex = i;
      const [token, fraction, exponent] = NUMBER.exec(json) ?? [character, '', ''];
      const isExact = (fraction ?? exponent) === undefined ? Number.isSafeInteger : Number.isFinite;
      if (token.length > 1 && !isExact(Number(token))) {
        prepared += `${json.slice(copied, i)}"${token}"`;
        copied = i + token.length;
      }
      i += token.length - 1;
    }
  }
  return prepared + json.slice(copied);
}

function adviceOnBroken(json: string, bytes: Buffer): string {
  if (json.includes('\0'))
    return 'if the file is UTF-16, set the encoding option (--encoding) to utf-16le or utf-16be';
  if (!isUtf8(bytes))
    return 'the line is not valid UTF-8: name its encoding with the encoding option (--encoding)';
  if (json.startsWith('[')) return ARRAY_ADVICE;
  return 'each line must be one whole JSON object: mend the line, or choose another format (--format)';
}

function parseObject(json: string, bytes: Buffer, place: string): JsonObject {
  let value: JsonValue;
  try {
    value = JSON.parse(json);
  } catch (error) {
    const advice = adviceOnBroken(json, bytes);
    throw inputError(place, `broken JSON (${(error as Error).message}); ${advice}`, error);
  }
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  const advice = Array.isArray(value) ? ARRAY_ADVICE : 'mend the line';
  throw inputError(place, `expected a JSON object, but got ${describe(value)}; ${advice}`);
}

/** The bytes of a field in a line that is not valid UTF-8, which decoding would replace with U+FFFD. */
function rawField(line: Buffer, field: string): Buffer | undefined {
  const asBytes = (text: string) => Buffer.from(text).toString('latin1');
  const json = line
    .toString('latin1', line.indexOf('{'), line.lastIndexOf('}') + 1)
    .replace(WIDE_ESCAPES, (escapes) => (escapes === '\\\\' ? escapes : asBytes(JSON.parse(`"${escapes}"`))));
  const value: unknown = JSON.parse(json)[asBytes(field)];
  return typeof value === 'string' ? Buffer.from(value, 'latin1') : undefined;
}

function missingField(record: JsonObject, field: string, place: string): Error {
  const keys = Object.keys(record);
  const shown = keys.slice(0, FIELDS_SHOWN).map(describe).join(', ') || 'none';
  const others = `it has ${shown}${keys.length > FIELDS_SHOWN ? ' and more' : ''}`;
  return inputError(
    place,
    `no field ${describe(field)} (${others}); name the text with the field option (--field)`,
  );
}

function parseRecord(bytes: Buffer, field: string, place: string): NamedDocument | undefined {
  // Trimming also drops the byte-order marks that joining files leaves at the start of a line.
  const json = bytes.toString().trim();
  if (json === '') return undefined;
  const prepared = prepare(json, place);
  const record = parseObject(json, bytes, place);
  if (!Object.hasOwn(record, field)) throw missingField(record, field, place);
  const value = record[field];
  if (typeof value !== 'string') {
    const advice = 'mend the line, or name another field with the field option (--field)';
    throw inputError(
      place,
      `field ${describe(field)} must be a string, but is ${describe(value)}; ${advice}`,
    );
  }
  const { [field]: _, ...metadata }: JsonObject = prepared === json ? record : JSON.parse(prepared);
  if (bytes.length - value.length > LIMITS.labelBytes) {
    if (Buffer.byteLength(JSON.stringify(metadata)) > LIMITS.labelBytes) {
      const limit = formatByteSize(LIMITS.labelBytes);
      throw inputError(place, `the other fields are over the limit of ${limit} for metadata; drop some`);
    }
  }
  const text = value.includes('\ufffd') && !isUtf8(bytes) ? (rawField(bytes, field) ?? value) : value;
  return Object.keys(metadata).length === 0 ? { text, name: place } : { text, name: place, metadata };
}

export function jsonlParser(name: string, field: string): LineParser {
  return { parse: (bytes, line) => parseRecord(bytes, field, `${name}:${line}`) };
}
