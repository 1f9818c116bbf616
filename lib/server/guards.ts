import { createHash, timingSafeEqual } from 'node:crypto';
import type { HonoRequest } from 'hono';
import { describe, wrongType } from '../support/validate';
import { HttpError } from './responses';

/** Throws an `HttpError` if the request may not go on. */
export type Guard = (request: HonoRequest) => void;

const AUTHORITY = /^(\[[\da-f:.]+\]|[\w.-]+)(?::\d*)?$/i;

function hostName(authority: string): string | undefined {
  return AUTHORITY.exec(authority)?.[1].toLowerCase();
}

export function checkHostName(label: string, value: unknown): string {
  if (typeof value !== 'string') throw wrongType(label, 'a host name', value);
  if (hostName(value) === value.toLowerCase()) return value.toLowerCase();
  throw new RangeError(`${label} must be a host name with no scheme or port, but got ${describe(value)}`);
}

/**
 * A web page can reach a loopback server through its visitor's browser. Under a name of its own
 * (DNS rebinding) it shows in Host; under the server's name it shows in Origin.
 */
export function hostGuard(allowedHosts: readonly string[]): Guard {
  if (!Array.isArray(allowedHosts)) throw wrongType('allowedHosts', 'an array of host names', allowedHosts);
  const allowed = new Set<string | undefined>(
    allowedHosts.map((host, i) => checkHostName(`allowedHosts[${i}]`, host)),
  );
  return (request) => {
    const host = request.header('host') ?? new URL(request.url).host;
    if (!allowed.has(hostName(host))) {
      throw new HttpError('ERR_FORBIDDEN_HOST', `this server does not answer to the host ${describe(host)}`);
    }
    const origin = request.header('origin');
    if (origin !== undefined && !allowed.has(hostName(origin.replace(/^https?:\/\//, '')))) {
      throw new HttpError('ERR_FORBIDDEN_HOST', `this server does not answer pages from ${describe(origin)}`);
    }
  };
}

/** The message never repeats the value, which is a secret. */
export function checkToken(label: string, value: unknown): string {
  if (typeof value !== 'string') throw new TypeError(`${label} must be a string, but got ${typeof value}`);
  if (/^[!-~]+$/.test(value)) return value;
  const fault = value === '' ? 'is empty' : 'holds others';
  throw new RangeError(`${label} must be visible ASCII characters with no spaces, but it ${fault}`);
}

export function tokenGuard(token: string): Guard {
  // Digests have one length, so the comparison does not give away the length of the token either.
  const digest = (text: string) => createHash('sha256').update(text).digest();
  const expected = digest(checkToken('token', token));
  return (request) => {
    const given = /^Bearer +(\S+)$/i.exec(request.header('authorization') ?? '')?.[1];
    if (given !== undefined && timingSafeEqual(digest(given), expected)) return;
    const cause =
      given === undefined ? 'send the header "Authorization: Bearer TOKEN"' : 'the token is wrong';
    throw new HttpError('ERR_UNAUTHORIZED', cause, { 'WWW-Authenticate': 'Bearer' });
  };
}
