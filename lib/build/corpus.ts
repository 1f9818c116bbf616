// The many forms that a corpus and a document may take, reduced to one.
import { Readable, Stream } from 'node:stream';
import { encodeLabel } from '../format/labels';
import { LIMITS } from '../support/limits';
import { describe, isText, wrongType } from '../support/validate';
import type { Corpus, JsonValue, Text } from '../types';

/** Looking through more of an array would hold up the event loop. */
const MOST_WAITING_STREAMS = 2 ** 16;

export type Documents = Iterable<unknown> | AsyncIterable<unknown>;

export interface CheckedDocument {
  text: Text | AsyncIterable<unknown>;
  label: string;
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return isObject(value) && Symbol.asyncIterator in value;
}

/** A Node stream in object mode carries documents. Any other stream carries bytes. */
function isByteStream(value: unknown): value is AsyncIterable<unknown> {
  if (!isAsyncIterable(value)) return false;
  return (
    'getReader' in value || ('pipe' in value && !('readableObjectMode' in value && value.readableObjectMode))
  );
}

function ignore(): void {}

/**
 * A Node stream that fails while nothing listens, such as one of a missing file, ends the process. With a
 * listener it keeps its error for when it is read.
 */
function deferError(value: unknown): void {
  if (value instanceof Stream && !value.listeners('error').includes(ignore)) value.on('error', ignore);
}

/** The Node streams that exist before their turn. A getter is not called, since it may open one. */
function waitingStreams(corpus: unknown): Readable[] {
  const documents = Array.isArray(corpus) ? corpus.slice(0, MOST_WAITING_STREAMS).filter(isObject) : [];
  const texts = documents.map((document) => Object.getOwnPropertyDescriptor(document, 'text')?.value);
  return [corpus, ...texts].filter((value) => value instanceof Readable);
}

/** Runs a build that owns the corpus's streams: if it fails, none is left open. */
export async function owningStreams<T>(corpus: unknown, build: () => Promise<T>): Promise<T> {
  const streams = waitingStreams(corpus);
  for (const stream of streams) deferError(stream);
  try {
    return await build();
  } catch (error) {
    for (const stream of streams) stream.destroy();
    throw error;
  }
}

export function documentsOf(corpus: Corpus): Documents {
  if (isText(corpus)) return [corpus];
  if (isByteStream(corpus)) return [{ text: corpus }];
  if (isAsyncIterable(corpus)) return corpus;
  if (isObject(corpus) && Symbol.iterator in corpus && !ArrayBuffer.isView(corpus)) return corpus;
  throw wrongType('corpus', 'a string, a Uint8Array, a byte stream or an iterable of documents', corpus);
}

/** The size in bytes, where that is known at once. */
export function knownSize(corpus: Corpus): number | undefined {
  if (typeof corpus !== 'string') return isText(corpus) ? corpus.length : undefined;
  // Measuring a longer string would hold up the event loop.
  return corpus.length <= 2 ** 23 ? Buffer.byteLength(corpus) : undefined;
}

/**
 * `JSON.stringify` would drop or change what JSON cannot hold, overflow the stack on deep nesting, and
 * exhaust memory on a value that holds the same parts over and over. Gives what is left of `room` after a
 * low estimate of the value's size, and stops early when that is negative.
 */
function checkJson(name: string, value: unknown, depth: number, room: number): number {
  if (typeof value === 'string') return room - value.length - 1;
  if (value === null || typeof value === 'boolean' || Number.isFinite(value)) return room - 1;
  const isPlain = isObject(value) && Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value) === null;
  if (!isPlain && !Array.isArray(value)) {
    throw new TypeError(`${name} must be JSON data, but holds ${describe(value)}`);
  }
  if (depth === LIMITS.jsonDepth) {
    throw new RangeError(`${name} is circular, or nested more than ${LIMITS.jsonDepth} deep`);
  }
  let left = room - 2;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length && left >= 0; i++) left = checkJson(name, value[i], depth + 1, left);
    return left;
  }
  for (const [key, item] of Object.entries(value as object)) {
    if (left < 0) break;
    left = item === undefined ? left - 1 : checkJson(name, item, depth + 1, left - key.length);
  }
  return left;
}

function checkLabel(name: string | undefined, metadata: JsonValue | undefined, number: number): string {
  let room = LIMITS.labelBytes - (name?.length ?? 0);
  if (metadata !== undefined) room = checkJson(`the metadata of document ${number}`, metadata, 0, room);
  if (room >= 0) {
    const label = encodeLabel({ name, metadata });
    if (3 * label.length <= LIMITS.labelBytes || Buffer.byteLength(label) <= LIMITS.labelBytes) return label;
  }
  throw new RangeError(
    `the name and metadata of document ${number} take more than ${LIMITS.labelBytes} bytes`,
  );
}

export function checkDocument(document: unknown, number: number): CheckedDocument {
  if (isText(document)) return { text: document, label: '' };
  if (!isObject(document) || !('text' in document)) {
    throw wrongType(
      `document ${number}`,
      'a string, a Uint8Array or an object with a text, which may be a stream',
      document,
    );
  }
  const { text, name, metadata } = document as { text: unknown; name?: unknown; metadata?: JsonValue };
  deferError(text);
  if (!isText(text) && !isAsyncIterable(text)) {
    throw wrongType(`the text of document ${number}`, 'a string, a Uint8Array or a byte stream', text);
  }
  if (name !== undefined && typeof name !== 'string')
    throw wrongType(`the name of document ${number}`, 'a string', name);
  return { text, label: checkLabel(name, metadata, number) };
}

/** Like `for await`, but an abort ends it even while the source is stalled. `visit` may be synchronous. */
export async function forEachUntilAborted<T>(
  source: AsyncIterable<T>,
  signal: AbortSignal,
  visit: (item: T) => Promise<void> | undefined,
): Promise<void> {
  const iterator = source[Symbol.asyncIterator]();
  let interrupt: (reason: unknown) => void = () => {};
  const onAbort = (): void => interrupt(signal.reason);
  signal.addEventListener('abort', onAbort);
  try {
    for (;;) {
      signal.throwIfAborted();
      const next = await new Promise<IteratorResult<T>>((resolve, reject) => {
        interrupt = reject;
        Promise.resolve(iterator.next()).then(resolve, reject);
      });
      if (next.done) return;
      const pending = visit(next.value);
      if (pending) await pending;
    }
  } catch (error) {
    // The first failure is the one to report. A stalled source would never finish closing.
    const closing = (async () => iterator.return?.())().catch(() => {});
    if (!signal.aborted) await closing;
    throw error;
  } finally {
    signal.removeEventListener('abort', onAbort);
  }
}
