// Many clients, Python's among them, send the whole body before they read. If the server closed the connection
// after an early refusal, they would see a broken pipe instead of the answer.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { finished } from 'node:stream';

const LONGEST_LINGER_MS = 60_000;

export function isStillSending({ complete, headers }: IncomingMessage): boolean {
  return !complete && (Number(headers['content-length']) > 0 || headers['transfer-encoding'] !== undefined);
}

/** Sends the whole answer now, but ends it only when the rest of the request has been read and dropped. */
export async function answerAndLinger(
  answer: Response,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const body = Buffer.from(await answer.arrayBuffer());
  if (response.destroyed) return;
  response.writeHead(answer.status, { ...Object.fromEntries(answer.headers), 'content-length': body.length });
  response.write(body);
  const timer = setTimeout(() => response.destroy(), LONGEST_LINGER_MS).unref();
  response.once('close', () => clearTimeout(timer));
  finished(request.resume(), () => response.end());
}
