import { setImmediate } from 'node:timers/promises';
import type { PackedPatterns } from '../types';
import { decodeBase64 } from './base64';
import { parseBody } from './fields';
import type { Limits } from './limits';
import { countRequest, type MatchingFields } from './requests';
import { badRequest, overLimit } from './responses';
import { StringArrayScanner } from './string-array-scanner';

/** Other requests get a turn after this much of a body. */
const SLICE_BYTES = 2 ** 19;
/** A body up to this size is decoded at once. */
const UNQUEUED_BYTES = 2 ** 14;

// What may stand before and after the array of patterns, for the scanner to take the body.
const ENVELOPE_BYTES = 256;
const SPACE = '[ \\t\\r\\n]*';
const FIELD = `"\\w+"${SPACE}:${SPACE}(?:"[\\w+-]*"|\\w+)${SPACE}`;
const HEAD = new RegExp(`^${SPACE}\\{${SPACE}(?:${FIELD},${SPACE})*"patterns"${SPACE}:${SPACE}\\[`);
const TAIL = new RegExp(`^${SPACE}(?:,${SPACE}${FIELD})*\\}${SPACE}$`);

interface CountRequest {
  patterns: PackedPatterns;
  fields: MatchingFields;
}

export async function decodeCountRequest(
  body: Buffer,
  limits: Limits,
  signal: AbortSignal,
): Promise<CountRequest> {
  if (body.length > UNQUEUED_BYTES) await takeTurn(signal);
  const { patterns, fields } = (await scanRequest(body, limits, signal)) ?? parseRequest(body, limits);
  return { patterns: fields.encoding === 'base64' ? await fromBase64(patterns, signal) : patterns, fields };
}

let lastTurn: Promise<void> = Promise.resolve();

/**
 * Waits in line: each turn of the event loop decodes one slice, however many bodies have arrived. Node accepts
 * one connection in a turn, so long turns would keep a new client, such as a health check, waiting.
 */
async function takeTurn(signal: AbortSignal): Promise<void> {
  lastTurn = lastTurn.then(() => setImmediate());
  await lastTurn;
  signal.throwIfAborted();
}

function checkCount(count: number, limits: Limits): void {
  if (count > limits.patterns) throw overLimit(limits, 'patterns', 'the request has too many patterns');
}

/** The quick way, for the JSON that ordinary encoders write. Undefined for any other body. */
async function scanRequest(
  body: Buffer,
  limits: Limits,
  signal: AbortSignal,
): Promise<CountRequest | undefined> {
  const head = HEAD.exec(body.toString('latin1', 0, ENVELOPE_BYTES));
  if (head === null) return undefined;
  const scanner = new StringArrayScanner(body, head[0].length);
  for (;;) {
    const state = scanner.scan(SLICE_BYTES);
    checkCount(scanner.count, limits);
    if (state === 'invalid') return undefined;
    if (state === 'done') break;
    await takeTurn(signal);
  }
  if (body.length - scanner.position > ENVELOPE_BYTES) return undefined;
  const tail = TAIL.exec(body.toString('latin1', scanner.position));
  if (tail === null) return undefined;
  // The schema sees the request without its patterns, which the scanner has checked.
  return {
    patterns: scanner.patterns,
    fields: parseBody(Buffer.from(`${head[0]}]${tail[0]}`), countRequest),
  };
}

/** The general way, which also says what is wrong with a bad body. */
function parseRequest(body: Buffer, limits: Limits): CountRequest {
  const { patterns, ...fields } = parseBody(body, countRequest, limits.patterns);
  checkCount(patterns.length, limits);
  const bytes = Buffer.allocUnsafe(body.length);
  const offsets = new Uint32Array(patterns.length + 1);
  patterns.forEach((pattern, i) => {
    offsets[i + 1] = offsets[i] + bytes.write(pattern, offsets[i]);
  });
  return { patterns: { bytes: bytes.subarray(0, offsets[patterns.length]), offsets }, fields };
}

async function fromBase64({ bytes, offsets }: PackedPatterns, signal: AbortSignal): Promise<PackedPatterns> {
  let start = 0;
  let pauseAt = SLICE_BYTES;
  for (let i = 1; i < offsets.length; i++) {
    const end = offsets[i];
    const written = decodeBase64(bytes, start, end, offsets[i - 1]);
    if (written < 0) throw badRequest(`patterns[${i - 1}] is not base64`);
    offsets[i] = written;
    start = end;
    if (start >= pauseAt) {
      pauseAt = start + SLICE_BYTES;
      await takeTurn(signal);
    }
  }
  return { bytes: bytes.subarray(0, offsets[offsets.length - 1]), offsets };
}

function digitCount(value: number): number {
  let digits = 1;
  for (let bound = 10; value >= bound; bound *= 10) digits++;
  return digits;
}

/** `{"counts":[...]}`, written digit by digit: `JSON.stringify` would first need the counts in an Array. */
export function encodeCounts(counts: Float64Array): Buffer {
  const [head, tail] = ['{"counts":[', ']}'];
  let length = head.length + Math.max(0, counts.length - 1) + tail.length;
  for (let i = 0; i < counts.length; i++) length += digitCount(counts[i]);
  const body = Buffer.allocUnsafe(length);
  let at = length - tail.length;
  body.write(head);
  body.write(tail, at);
  for (let i = counts.length - 1; i >= 0; i--) {
    let rest = counts[i];
    while (rest >= 10) {
      const tens = Math.floor(rest / 10);
      body[--at] = 0x30 + (rest - 10 * tens);
      rest = tens;
    }
    body[--at] = 0x30 + rest;
    if (i > 0) body[--at] = 0x2c;
  }
  return body;
}
