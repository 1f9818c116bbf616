import { isUtf8 } from 'node:buffer';
import type { JsonValue } from '../../types';
import { tryJson } from '../json-record';

/** The library's decoder would drop a leading U+FEFF, and replace bytes that are not UTF-8. */
function stringOrBytes(bytes: Uint8Array | undefined): string | Uint8Array | undefined {
  return bytes && isUtf8(bytes)
    ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString()
    : bytes;
}

export const VALUE_PARSERS = {
  stringFromBytes: stringOrBytes,
  jsonFromBytes(bytes: Uint8Array): unknown {
    const text = stringOrBytes(bytes);
    return typeof text === 'string' ? (tryJson(text) ?? (text === 'null' ? null : text)) : text;
  },
};

/** What JSON has no number for becomes a string, as it does in JSONL. Binary data becomes null. */
export function toJsonValue(value: unknown, onBinary: () => void): JsonValue {
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof Uint8Array) onBinary();
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return null;
  if (value instanceof Date) return value.toJSON();
  if (Array.isArray(value)) return value.map((element) => toJsonValue(element, onBinary));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toJsonValue(item, onBinary)]));
}
