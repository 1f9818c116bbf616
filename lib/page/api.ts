import type { Answers } from '../server/answers';
import { byId } from './dom';

export type IndexSummary = Answers['indexes']['indexes'][number];

/** The server answered, and said no. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

async function callApi(path: string, body?: object, signal?: AbortSignal): Promise<Response> {
  // Relative to the page, which may be mounted under any prefix.
  const base = document.location.origin + document.location.pathname.replace(/\/$/, '');
  const token = byId('token', HTMLInputElement).value.trim();
  if (/[^!-~]/.test(token)) throw new Error('a token has only visible ASCII characters');
  const response = await fetch(`${base}/v1/indexes${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { 'Content-Type': 'application/json', ...(token && { Authorization: `Bearer ${token}` }) },
    body: JSON.stringify(body),
    signal,
  }).catch(() => {
    throw new Error('the server cannot be reached');
  });
  if (response.ok) return response;
  if (response.status === 401) {
    byId('token-form').hidden = false;
    if (!token) throw new Error('this server needs a token');
  }
  const failure = (await response.json().catch(() => ({}))) as { error?: { message?: string } };
  throw new Refusal(
    failure.error?.message ?? `the server answered with status ${response.status}`,
    response.status,
  );
}

export async function listIndexes(): Promise<IndexSummary[]> {
  return ((await (await callApi('')).json()) as Answers['indexes']).indexes;
}

/** The routes of one index, for one task. */
export class Client {
  constructor(
    readonly index: IndexSummary,
    readonly signal: AbortSignal,
  ) {}

  async ask<Route extends keyof Answers>(route: Route, body: object): Promise<Answers[Route]> {
    return (await this.call(route, body)).json();
  }

  async info(id: number): Promise<Answers['documentInfo']> {
    return (await this.call(`documents/${id}/info`)).json();
  }

  async bytes(id: number, start: number, end: number): Promise<Uint8Array> {
    return new Uint8Array(await (await this.call(`documents/${id}?start=${start}&end=${end}`)).arrayBuffer());
  }

  private call(route: string, body?: object): Promise<Response> {
    return callApi(`/${encodeURIComponent(this.index.name)}/${route}`, body, this.signal);
  }
}
