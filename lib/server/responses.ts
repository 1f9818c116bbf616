import { FmIndexError } from '../errors';
import type { Limits } from './limits';

export const ERROR_STATUS = {
  ERR_BAD_REQUEST: 400,
  ERR_UNAUTHORIZED: 401,
  ERR_FORBIDDEN_HOST: 403,
  ERR_NOT_FOUND: 404,
  ERR_UNKNOWN_INDEX: 404,
  ERR_UNKNOWN_DOCUMENT: 404,
  ERR_METHOD: 405,
  ERR_COUNT_ONLY: 409,
  ERR_TOO_LARGE: 413,
  ERR_CORRUPT: 500,
  ERR_INTERNAL: 500,
  ERR_BUSY: 503,
} as const;

type HeaderValues = Record<string, string>;

/** A failure whose message is meant for the client. */
export class HttpError extends Error {
  constructor(
    readonly code: keyof typeof ERROR_STATUS,
    message: string,
    readonly headers: HeaderValues = {},
  ) {
    super(message);
  }
}

export function badRequest(message: string): HttpError {
  return new HttpError('ERR_BAD_REQUEST', message);
}

export function overLimit(limits: Limits, key: keyof Limits, cause: string): HttpError {
  return new HttpError('ERR_TOO_LARGE', `${cause}; this server's ${key} limit is ${limits[key]}`);
}

export function busy(limits: Limits, key: keyof Limits): HttpError {
  const message = `too much work is queued; this server's ${key} limit is ${limits[key]}`;
  return new HttpError('ERR_BUSY', message, { 'Retry-After': '1' });
}

/** Undefined if the fault is the server's. */
export function clientFault(error: unknown): HttpError | undefined {
  if (error instanceof HttpError) return error;
  // The library has bounds of its own, which a request within the server's limits can still pass.
  const tooLarge = error instanceof FmIndexError && error.code === 'ERR_TOO_LARGE';
  return tooLarge ? new HttpError('ERR_TOO_LARGE', error.message) : undefined;
}

/** Messages from below may hold file paths, so the client gets the kind of failure and no more. */
export function serverFault(error: unknown): HttpError {
  return error instanceof FmIndexError && error.code === 'ERR_CORRUPT'
    ? new HttpError('ERR_CORRUPT', "the index file is damaged; the server's log says where")
    : new HttpError('ERR_INTERNAL', "the request failed; the server's log says why");
}

export function respond(
  body: string | Uint8Array,
  type: string,
  headers?: HeaderValues,
  status = 200,
): Response {
  return new Response(body, {
    status,
    headers: {
      'Content-Type': type,
      'Cache-Control': 'no-store',
      // Corpus text must never be run as a page or a script, here or on another site.
      'X-Content-Type-Options': 'nosniff',
      'Cross-Origin-Resource-Policy': 'same-origin',
      ...headers,
    },
  });
}

export function json(value: unknown): Response {
  return respond(JSON.stringify(value), 'application/json');
}

export function errorResponse({ code, message, headers }: HttpError): Response {
  const body = JSON.stringify({ error: { code, message } });
  return respond(body, 'application/json', headers, ERROR_STATUS[code]);
}
