// One JSON object, from a line of JSONL or an element of an array, as a document.
import { isUtf8 } from 'node:buffer';
import { LIMITS } from '../support/limits';
import { describe } from '../support/validate';
import type { JsonValue, Text } from '../types';
import { isBinary, looksLikeUtf16 } from './binary';
import { checkLabelSize, type FieldRecord, type Fields, isRecord } from './fields';
import { BadRecord } from './problems';
import type { NamedDocument } from './records';

const ARRAY_ADVICE =
  "for an array of records, set the format option (--format) to json, or give each a line (jq -c '.[]')";
const NUMBER = /-?\d+(\.\d+)?([eE][-+]?\d+)?|NaN|-?Infinity/y;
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
 * Refuses deep nesting before JSON.parse spends memory on it, and rewrites the numbers that it would spoil
 * or refuse: integers past 2^53, which are usually ids, values too large for a double, and Python's NaN
 * and Infinity.
 */
function rewriteNumbers(json: string, rewrite: (token: string) => string): string {
  let rewritten = '';
  let copied = 0;
  let depth = 0;
  for (let i = 0; i < json.length; i++) {
    const character = json[i];
    if (character === '"') i = stringEnd(json, i);
    else if (character === '}' || character === ']') depth--;
    else if (character === '{' || character === '[') {
      if (++depth > LIMITS.jsonDepth) {
        throw new BadRecord(`the JSON is nested deeper than the limit of ${LIMITS.jsonDepth}`, 'flatten it');
      }
    } else if (
      (character >= '0' && character <= '9') ||
      character === '-' ||
      character === 'N' ||
      character === 'I'
    ) {
      NUMBER.lastIndex = i;
      const [token, fraction, exponent] = NUMBER.exec(json) ?? [character, '', ''];
      const isExact = (fraction ?? exponent) === undefined ? Number.isSafeInteger : Number.isFinite;
      if (token.length > 1 && !isExact(Number(token))) {
        rewritten += json.slice(copied, i) + rewrite(token);
        copied = i + token.length;
      }
      i += token.length - 1;
    }
  }
  return rewritten + json.slice(copied);
}

const quoted = (token: string) => `"${token}"`;

/** Keeps a number from passing for text. pandas writes NaN for a missing string. */
const standard = (token: string) => (/\d/.test(token) ? token : 'null');

/** The value of a text, or undefined if it is not JSON. */
export function tryJson(json: string): unknown {
  try {
    return JSON.parse(rewriteNumbers(json, standard));
  } catch {
    return undefined;
  }
}

function brokenJson(json: string, bytes: Buffer, error: unknown): BadRecord {
  if (isBinary(bytes)) return new BadRecord('binary data in place of JSON', 'mend the file', error);
  let advice = 'a record must be one whole JSON object: mend it, or choose another format (--format)';
  if (looksLikeUtf16(bytes))
    advice = 'if the file is UTF-16, set the encoding option (--encoding) to utf-16le or utf-16be';
  else if (!isUtf8(bytes))
    advice = 'the record is not valid UTF-8: name its encoding with the encoding option (--encoding)';
  else if (json.startsWith('[')) advice = ARRAY_ADVICE;
  else if (json === '{') advice = 'for records of several lines, set the format option (--format) to json';
  return new BadRecord(`broken JSON (${(error as Error).message})`, advice, error);
}

function parseObject(json: string, bytes: Buffer): FieldRecord {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    throw brokenJson(json, bytes, error);
  }
  if (isRecord(value)) return value;
  const advice = Array.isArray(value) ? ARRAY_ADVICE : 'mend the record';
  throw new BadRecord(`expected a JSON object, but got ${describe(value)}`, advice);
}

/** The bytes of the text in a record that is not valid UTF-8, which decoding would replace with U+FFFD. */
function rawText(bytes: Buffer, fields: Fields): Buffer {
  const asBytes = (text: string) => Buffer.from(text).toString('latin1');
  const json = bytes
    .toString('latin1', bytes.indexOf('{'), bytes.lastIndexOf('}') + 1)
    .replace(WIDE_ESCAPES, (escapes) => (escapes === '\\\\' ? escapes : asBytes(JSON.parse(`"${escapes}"`))));
  const text = fields.respelled(asBytes).textOf(JSON.parse(rewriteNumbers(json, standard)));
  return Buffer.from(text as string, 'latin1');
}

/** Undefined for white space. Throws a `BadRecord`. */
export function parseJsonRecord(
  bytes: Buffer,
  fields: Fields,
  defaultName: string,
): NamedDocument | undefined {
  // Trimming also drops the byte-order marks that joining files leaves at the start of a line.
  const json = bytes.toString().trim();
  if (json === '') return undefined;
  const exact = rewriteNumbers(json, quoted);
  const record = parseObject(exact === json ? json : rewriteNumbers(json, standard), bytes);
  let metadata: FieldRecord = exact === json ? record : JSON.parse(exact);
  let name = defaultName;
  let text: Text;
  const key = fields.soleKey;
  if (key !== undefined && typeof record[key] === 'string') {
    // The common case. A copy is much quicker than a `delete`.
    const { [key]: value, ...others } = metadata;
    text = value as string;
    metadata = others;
  } else {
    text = fields.textOf(record);
    name = fields.nameOf(metadata) ?? name;
    fields.removeText(metadata);
  }
  // The name may be in the label twice.
  if (2 * (bytes.length - text.length) > LIMITS.labelBytes) checkLabelSize(name, metadata);
  if ((text as string).includes('\ufffd') && !isUtf8(bytes)) text = rawText(bytes, fields);
  return Object.keys(metadata).length === 0
    ? { text, name }
    : { text, name, metadata: metadata as JsonValue };
}
