import { parseByteSize } from '../support/byte-size';
import { LIMITS } from '../support/limits';
import { checkInteger, checkOptions } from '../support/validate';

/** Sizes are bytes, or a string such as `64M`. */
export interface ServerLimits {
  /** The body of one request. Default 64M. */
  bodyBytes?: number | string;
  /** Patterns in one `count` request. Default 1,000,000. */
  patterns?: number;
  /** An exact pattern or a prefix, outside `count`. Default 64K. */
  patternBytes?: number | string;
  /** A regular expression, or any pattern that is not exact. It is compiled on the event loop. Default 1K. */
  queryBytes?: number | string;
  /** The work of one such pattern in one index file, as bytes decoded. Default 32M. */
  workBytes?: number | string;
  /** How long a costly query may run, and how long it may wait for its turn. Default 30. */
  querySeconds?: number;
  /** Items in one page, texts in an `overlap` request, and spans and sources in one answer. Default 100,000. */
  hits?: number;
  /** The texts to compare in one request, and the text and names in one answer. Default 16M. */
  textBytes?: number | string;
  /** Queries that are being read, waiting or running. Default 1,024. */
  queuedRequests?: number;
  /** The bodies of those queries, and the corpus text that they asked for. Default 512M. */
  queuedBytes?: number | string;
}

export type Limits = Record<keyof ServerLimits, number>;

export const DEFAULT_LIMITS: Readonly<Limits> = {
  bodyBytes: 64 * 2 ** 20,
  patterns: 1_000_000,
  patternBytes: 64 * 2 ** 10,
  queryBytes: 2 ** 10,
  workBytes: 32 * 2 ** 20,
  querySeconds: 30,
  hits: 100_000,
  textBytes: 16 * 2 ** 20,
  queuedRequests: 1024,
  queuedBytes: 512 * 2 ** 20,
};

/** Past these, a request that the server let in would fail in the library or overflow a string. */
const CEILINGS: Partial<Limits> = {
  bodyBytes: LIMITS.patternBytes,
  patterns: LIMITS.batchPatterns,
  patternBytes: LIMITS.patternBytes,
  queryBytes: 2 ** 13,
  querySeconds: 86_400,
  hits: LIMITS.unlimitedSnippets,
  textBytes: LIMITS.patternBytes,
};

/** `label` is how the user spelt the setting. */
export function checkLimit(key: keyof Limits, value: unknown, label: string): number {
  return checkInteger(label, key.endsWith('Bytes') ? parseByteSize(label, value) : value, 1, CEILINGS[key]);
}

export function resolveLimits(given: ServerLimits | undefined): Limits {
  const limits = { ...DEFAULT_LIMITS };
  const keys = Object.keys(limits) as (keyof Limits)[];
  const overrides = checkOptions(given, keys);
  for (const key of keys) {
    if (overrides[key] !== undefined) limits[key] = checkLimit(key, overrides[key], `limits.${key}`);
  }
  return limits;
}
