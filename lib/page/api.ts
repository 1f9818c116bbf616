import { byId } from './dom';

export interface IndexSummary {
  name: string;
  documents: number;
  textBytes: number;
  countOnly: boolean;
}

export async function callApi<T>(path: string, body?: object, signal?: AbortSignal): Promise<T> {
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
  if (response.ok) return (await response.json()) as T;
  if (response.status === 401) {
    byId('token-form').hidden = false;
    if (!token) throw new Error('this server needs a token');
  }
  const failure = (await response.json().catch(() => ({}))) as { error?: { message?: string } };
  throw new Error(failure.error?.message ?? `the server answered with status ${response.status}`);
}

export function ask<T>(index: IndexSummary, route: string, body: object, signal: AbortSignal): Promise<T> {
  return callApi(`/${encodeURIComponent(index.name)}/${route}`, body, signal);
}
