import { isUtf8 } from 'node:buffer';
import type { PatternSource } from '../support/patterns';

export const BATCH_PATTERNS = 10_000;

export interface Batch {
  strings: string[];
  /** Encoded beforehand: the client shares the machine with the server, and is not what is measured. */
  body: Buffer;
}

/** Only whole characters, because a JSON string cannot hold part of one. */
export function drawBatches(source: PatternSource, count: number): Batch[] {
  return Array.from({ length: count }, () => {
    const strings = source.patterns({ size: BATCH_PATTERNS, accept: isUtf8 }).list().map(String);
    return { strings, body: Buffer.from(JSON.stringify({ patterns: strings })) };
  });
}
