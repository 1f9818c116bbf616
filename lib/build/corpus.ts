// The many forms that a corpus and a document may take, reduced to one.
import { encodeLabel } from '../format/labels';
import { LIMITS } from '../limits';
import type { Corpus, JsonValue, Text } from '../types';
import { describe, isText, wrongType } from '../validate';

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

/** `JSON.stringify` would drop or change what JSON cannot hold, and overflow the stack on deep nesting. */
function checkJson(name: string, value: unknown, depth: number): void {
  if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value))
    return;
  const isPlain = isObject(value) && Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value) === null;
  if (!isPlain && !Array.isArray(value)) {
    throw new TypeError(`${name} must be JSON data, but holds ${describe(value)}`);
  }
  if (depth === LIMITS.jsonDepth) {
    throw new RangeError(`${name} is circular, or nested more than ${LIMITS.jsonDepth} deep`);
  }
  for (const item of Array.isArray(value) ? value : Object.values(value as object)) {
    if (item !== undefined || !isPlain) checkJson(name, item, depth + 1);
  }
}

export function checkDocument(document: unknown, number: number): CheckedDocument {
  if (isText(document)) return { text: document, label: '' };
  if (!isObject(document) || !('text' in document)) {
    throw wrongType(`document ${number}`, 'a string, a Uint8Array or an object with a text', document);
  }
  const { text, name, metadata } = document as { text: unknown; name?: unknown; metadata?: JsonValue };
  if (!isText(text) && !isAsyncIterable(text)) {
    throw wrongType(`the text of document ${number}`, 'a string, a Uint8Array or a byte stream', text);
  }
  if (name !== undefined && typeof name !== 'string')
    throw wrongType(`the name of document ${number}`, 'a string', name);
  if (metadata !== undefined) checkJson(`the metadata of document ${number}`, metadata, 0);
  const label = encodeLabel({ name, metadata });
  if (3 * label.length > LIMITS.labelBytes && Buffer.byteLength(label) > LIMITS.labelBytes) {
    throw new RangeError(
      `the name and metadata of document ${number} take more than ${LIMITS.labelBytes} bytes`,
    );
  }
  return { text, label };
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
