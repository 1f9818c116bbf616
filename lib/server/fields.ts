import { checkChoice, checkInteger, describe } from '../support/validate';
import { badRequest } from './responses';

const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_BRACE, OPEN_BRACKET] = Buffer.from('"\\,:{[');
const PUNCTUATION_ALLOWANCE = 100_000;

export type Fields = Record<string, unknown>;
export type Encoding = 'utf8' | 'base64';

export function wrongField(name: string, expected: string, value: unknown): Error {
  // describe() reads an object's constructor, which a request can replace.
  const plain = typeof value === 'object' && value !== null && !Array.isArray(value);
  const got = value === undefined ? 'it is missing' : `got ${plain ? 'an object' : describe(value)}`;
  return badRequest(`${name} must be ${expected}, but ${got}`);
}

/** Runs one of the library's argument checks, and blames the client if it fails. */
function asClientError<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw badRequest((error as Error).message);
  }
}

export function checkNames(kind: string, fields: Fields, known: readonly string[]): void {
  const unknown = Object.keys(fields).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw badRequest(`unknown ${kind} ${describe(unknown)}; the ${kind}s are ${known.join(', ')}`);
}

/**
 * No request nests. Left to `JSON.parse`, megabytes of `[{},{},...]` would take seconds and could exhaust
 * the heap, so count the punctuation first. Within the allowance, the field checks give a better message.
 */
function checkFlat(body: Buffer, mostItems: number): void {
  let commas = 0;
  let structures = 0;
  let inString = false;
  for (let at = 0; at < body.length; at++) {
    const byte = body[at];
    if (byte === QUOTE) inString = !inString;
    else if (inString) at += byte === BACKSLASH ? 1 : 0;
    else if (byte === COMMA) commas++;
    else if (byte === OPEN_BRACE || byte === OPEN_BRACKET || byte === COLON) structures++;
    if (structures > PUNCTUATION_ALLOWANCE || commas > mostItems + PUNCTUATION_ALLOWANCE) {
      throw badRequest('the body has far more objects, arrays or values than this route takes');
    }
  }
}

/** A JSON object that has only `known` fields, and arrays of about `mostItems` in all. */
export function parseFields(body: Buffer, known: readonly string[], mostItems = 0): Fields {
  checkFlat(body, mostItems);
  let value: unknown;
  try {
    value = JSON.parse(body.toString().replace(/^\ufeff/, ''));
  } catch (error) {
    throw badRequest(`the body is not JSON: ${(error as Error).message}`);
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw wrongField('the body', 'a JSON object', value);
  }
  checkNames('field', value as Fields, known);
  return value as Fields;
}

export function stringField(name: string, value: unknown): string {
  if (typeof value !== 'string') throw wrongField(name, 'a string', value);
  return value;
}

export function integerField(name: string, value: unknown, min: number, max?: number): number | undefined {
  if (value === undefined) return undefined;
  if (typeof value !== 'number') throw wrongField(name, 'a number', value);
  return asClientError(() => checkInteger(name, value, min, max));
}

/** An integer in a path or a query string. */
export function integerParameter(name: string, text: string, min: number, max?: number): number {
  if (!/^\d+$/.test(text)) throw wrongField(name, 'a whole number in decimal digits', text);
  return asClientError(() => checkInteger(name, Number(text), min, max));
}

export function encodingField(value: unknown): Encoding {
  if (value === undefined) return 'utf8';
  const name = stringField('encoding', value);
  return asClientError(() => checkChoice('encoding', name, ['utf8', 'base64']));
}
