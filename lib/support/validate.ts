import { availableParallelism } from 'node:os';
import { inspect, types } from 'node:util';
import type { Abortable, Text, Threaded } from '../types';
import { groupCoreQuota } from './cgroups';

/** A short, single-line account of a value, for error messages. */
export function describe(value: unknown): string {
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'object' && value !== null) return `an object (${value.constructor?.name ?? 'plain'})`;
  return inspect(value, { maxStringLength: 40, breakLength: Number.POSITIVE_INFINITY });
}

export function wrongType(name: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${name} must be ${expected}, but got ${describe(value)}`);
}

/** Accepts undefined or an object that has only `known` keys. */
export function checkOptions<T extends object>(
  options: T | undefined,
  known: readonly (keyof T & string)[],
): Partial<T> {
  if (options === undefined) return {};
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw wrongType('options', 'an object', options);
  }
  for (const key of Object.keys(options)) {
    if (!(known as readonly string[]).includes(key)) {
      throw new TypeError(`unknown option ${describe(key)}; the options are ${known.join(', ')}`);
    }
  }
  return options;
}

/** For a method that has none. Other extra arguments pass, such as those that `Array#map` adds. */
export function refuseOptions(method: string, extra: readonly unknown[]): void {
  if (extra.length === 0 || typeof extra[0] !== 'object') return;
  const [key] = Object.keys(extra[0] ?? {});
  if (key !== undefined) throw new TypeError(`unknown option ${describe(key)}; ${method} has no options`);
}

export function checkInteger(
  name: string,
  value: unknown,
  min: number,
  max = Number.MAX_SAFE_INTEGER,
): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (!Number.isInteger(value) || value < min || value > max) {
    const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
    throw new RangeError(`${name} must be an integer ${range}, but got ${value}`);
  }
  return value;
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value !== 'boolean') throw wrongType(name, 'true or false', value);
  return value;
}

export function checkChoice<T extends string>(name: string, value: unknown, choices: readonly T[]): T {
  const choice = choices.find((candidate) => candidate === value);
  if (choice !== undefined) return choice;
  const ErrorClass = typeof value === 'string' ? RangeError : TypeError;
  throw new ErrorClass(`${name} must be one of ${choices.join(', ')}, but got ${describe(value)}`);
}

export function checkPath(name: string, value: unknown): string {
  if (typeof value !== 'string' || value === '') throw wrongType(name, 'a file path', value);
  return value;
}

export function checkIndexPaths(pathOrPaths: string | readonly string[]): string[] {
  const paths = Array.from(Array.isArray(pathOrPaths) ? pathOrPaths : [pathOrPaths], (path) =>
    checkPath('path', path),
  );
  if (paths.length === 0)
    throw new RangeError('paths must name at least one index file, but got an empty array');
  return paths;
}

export function checkSignal(value: unknown): AbortSignal | undefined {
  if (value === undefined || value instanceof AbortSignal) return value;
  throw wrongType('signal', 'an AbortSignal', value);
}

let coreQuota: number | undefined;

/** More threads than cores would only cost memory, and more than a CPU quota would be throttled. */
export function checkThreads(threads: number | undefined): number {
  const cores = availableParallelism();
  if (threads !== undefined) return Math.min(cores, checkInteger('threads', threads, 1));
  // Read once, since every batch of queries comes here.
  coreQuota ??= Math.ceil(groupCoreQuota());
  return Math.min(cores, coreQuota);
}

export interface Running {
  threads: number;
  signal: AbortSignal | undefined;
}

export function checkRunning({ threads, signal }: Abortable & Threaded): Running {
  return { threads: checkThreads(threads), signal: checkSignal(signal) };
}

export function checkCallback<T>(name: string, value: T | undefined): T | undefined {
  if (value === undefined || typeof value === 'function') return value;
  throw wrongType(name, 'a function', value);
}

export function isText(value: unknown): value is Text {
  return typeof value === 'string' || types.isUint8Array(value);
}

export function checkText(name: string, value: unknown): Text {
  if (!isText(value)) throw wrongType(name, 'a string or a Uint8Array', value);
  return value;
}
