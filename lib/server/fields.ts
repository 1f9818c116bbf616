// Checks a request against its schema, and words the first fault.
import { z } from 'zod';
import { checkInteger, describe } from '../support/validate';
import { badRequest } from './responses';

const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_BRACE, OPEN_BRACKET] = Buffer.from('"\\,:{[');
const PUNCTUATION_ALLOWANCE = 100_000;

const KINDS: Record<string, string> = {
  string: 'a string',
  number: 'a number',
  boolean: 'true or false',
  array: 'an array of strings',
  object: 'a JSON object',
};

function wrongField(name: string, expected: string, value: unknown): Error {
  // describe() reads an object's constructor, which a request can replace.
  const plain = typeof value === 'object' && value !== null && !Array.isArray(value);
  const got = value === undefined ? 'it is missing' : `got ${plain ? 'an object' : describe(value)}`;
  return badRequest(`${name} must be ${expected}, but ${got}`);
}

/** Runs one of the library's argument checks, and blames the client if it fails. */
export function asClientError<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw badRequest((error as Error).message);
  }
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

function unwrapped(field: z.core.$ZodType): z.core.$ZodType {
  return field instanceof z.ZodOptional || field instanceof z.ZodDefault ? field.unwrap() : field;
}

function expectation(issue: z.core.$ZodIssue, field: z.core.$ZodType): string {
  if (issue.code === 'invalid_value') return `one of ${issue.values.join(', ')}`;
  if (issue.code === 'invalid_type' && issue.expected in KINDS) return KINDS[issue.expected];
  const { minValue: min, maxValue: max } = field as z.ZodNumber;
  return max === Number.MAX_SAFE_INTEGER
    ? `an integer of ${min} or more`
    : `an integer from ${min} to ${max}`;
}

function validate<Schema extends z.ZodObject>(
  kind: string,
  value: unknown,
  schema: Schema,
): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt name is the likely cause of a missing field.
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown) {
    const known = Object.keys(schema.shape).join(', ');
    throw badRequest(`unknown ${kind} ${describe(unknown.keys[0])}; the ${kind}s are ${known}`);
  }
  const [issue] = issues;
  const [name = 'the body', item] = issue.path.map(String);
  const given = issue.path.reduce((parent, step) => Object(parent)[step], value);
  const expected = expectation(issue, unwrapped(schema.shape[name]));
  throw wrongField(item === undefined ? name : `${name}[${item}]`, expected, given);
}

/** Arrays hold only strings. The schema would record each of a million faults, where the first will do. */
function cutAfterFirstFault(value: unknown): void {
  if (!Array.isArray(value)) return;
  const fault = value.findIndex((item) => typeof item !== 'string');
  if (fault >= 0) value.length = fault + 1;
}

/** The body may have arrays of about `mostItems` in all. */
export function parseBody<Schema extends z.ZodObject>(
  body: Buffer,
  schema: Schema,
  mostItems = 0,
): z.output<Schema> {
  checkFlat(body, mostItems);
  let value: unknown;
  try {
    value = JSON.parse(body.toString().replace(/^\ufeff/, ''));
  } catch (error) {
    throw badRequest(`the body is not JSON: ${(error as Error).message}`);
  }
  if (typeof value === 'object' && value !== null) Object.values(value).forEach(cutAfterFirstFault);
  return validate('field', value, schema);
}

/** A query string, in which numbers come as text. */
export function parseParameters<Schema extends z.ZodObject>(
  given: Record<string, string>,
  schema: Schema,
): z.output<Schema> {
  const typed = Object.entries(given).map(([name, text]) => [
    name,
    unwrapped(schema.shape[name]) instanceof z.ZodNumber ? wholeNumber(name, text) : text,
  ]);
  return validate('parameter', Object.fromEntries(typed), schema);
}

/** An integer in a path or a query string. */
export function wholeNumber(name: string, text: string): number {
  if (!/^\d+$/.test(text)) throw wrongField(name, 'a whole number in decimal digits', text);
  return asClientError(() => checkInteger(name, Number(text), 0));
}
