import { checkInteger, describe, wrongType } from './validate';

const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];

/** Bytes from a number, or from a string such as `2G`, `512MB` or `1.5GiB`. Units are powers of 1024. */
export function parseByteSize(name: string, value: unknown): number {
  if (typeof value === 'number') return checkInteger(name, value, 1);
  if (typeof value !== 'string') throw wrongType(name, "a number of bytes or a string such as '2G'", value);
  const match = /^\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?\s*$/i.exec(value);
  const power = match?.[2] ? 'kmgt'.indexOf(match[2].toLowerCase()) + 1 : 0;
  const bytes = match ? Math.floor(Number(match[1]) * 1024 ** power) : 0;
  if (bytes < 1)
    throw new RangeError(`${name} must be a size such as '512M' or '2G', but got ${describe(value)}`);
  return bytes;
}

export function formatByteSize(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${UNITS[power]}`;
}
