import { isUtf8 } from 'node:buffer';
import type { HonoRequest } from 'hono';
import { describe } from '../support/validate';
import type { Limits } from './limits';
import { badRequest, overLimit } from './responses';
import type { Reserve } from './work-queue';

/**
 * A body up to this size is read in one call, which spares the cost of a web stream. A larger one takes
 * room in the queue only as it arrives, so that a client cannot fill the queue with promises.
 */
const SMALL_BODY_BYTES = 2 ** 20;

const MOST_DISCARDED_BYTES = 2 ** 32;

type BodyReader = ReadableStreamDefaultReader<Uint8Array>;

/** The whole body, known to be UTF-8. */
export async function readBody(request: HonoRequest, limits: Limits, reserve: Reserve): Promise<Buffer> {
  const coding = request.header('content-encoding') ?? 'identity';
  if (coding.toLowerCase() !== 'identity')
    throw badRequest(`the body must not be compressed, but got ${describe(coding)}`);

  let reserved = 0;
  const expect = (bytes: number) => {
    if (bytes > limits.bodyBytes) throw overLimit(limits, 'bodyBytes', 'the body is too long');
    if (bytes <= reserved) return;
    reserve(bytes - reserved);
    reserved = bytes;
  };

  const declared = Number(request.header('content-length'));
  if (declared > limits.bodyBytes) throw overLimit(limits, 'bodyBytes', `the body has ${declared} bytes`);
  let body: Buffer;
  // Where the app is mounted, a middleware may have read the body already; Hono then keeps a copy.
  if (declared <= SMALL_BODY_BYTES || request.raw.bodyUsed || request.raw.body === null) {
    expect(declared || 0);
    body = Buffer.from(await request.arrayBuffer().catch(brokeOff));
    expect(body.length);
  } else {
    body = await readStream(request.raw.body.getReader(), expect);
  }
  if (!isUtf8(body)) throw badRequest('the body is not UTF-8; send binary patterns as base64');
  return body;
}

async function readStream(reader: BodyReader, expect: (bytes: number) => void): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    for (;;) {
      const { done, value } = await reader.read().catch(brokeOff);
      if (done) return Buffer.concat(chunks, length);
      length += value.length;
      expect(length);
      chunks.push(value);
    }
  } catch (error) {
    discard(reader).catch(() => {});
    throw error;
  }
}

/** Cancelling at once would reset the connection before the client has read the refusal. */
async function discard(reader: BodyReader): Promise<void> {
  for (let length = 0; length < MOST_DISCARDED_BYTES; ) {
    const { done, value } = await reader.read();
    if (done) return;
    length += value.length;
  }
  await reader.cancel();
}

function brokeOff(): never {
  throw badRequest('the body broke off before its end');
}
