// Unicode's tables, read out of V8 so that they are those of its RegExp. What runs there is a single class,
// which takes linear time.
import { Pacer } from '../support/pacer';
import { type CodePoints, END_OF_UNICODE, membersOf, only, rangesOf, union } from './code-points';

const END_OF_ASCII = 0x80;
/** The later planes have no letter with a case. */
const END_OF_CASES = 0x20000;
const PLANE = 0x10000;
/** More than there are ways to spell a property. */
const MOST_CACHED = 4096;

export const LONG_S = 0x17f;
export const KELVIN_SIGN = 0x212a;

/** Every character of the plane that begins at `first`, in order. */
function planeFrom(first: number): string {
  const units = new Uint16Array(2 * PLANE);
  let length = 0;
  for (let codePoint = first; codePoint < first + PLANE; codePoint++) {
    if (codePoint > 0xffff) {
      units[length++] = 0xd7c0 + (codePoint >> 10);
      units[length++] = 0xdc00 + (codePoint & 0x3ff);
    } else if (codePoint >> 11 !== 0xd800 >> 11) {
      units[length++] = codePoint;
    }
  }
  return Buffer.from(units.buffer, 0, 2 * length).toString('utf16le');
}

const codePointOf = (character: string): number => character.codePointAt(0) as number;

/** Pauses after each plane, which takes some milliseconds. */
function* scanning(characterClass: string, flags: string, end: number): Generator<undefined, CodePoints> {
  const edges: number[] = [];
  // A longer run could overflow V8's stack.
  const runs = new RegExp(`${characterClass}{1,4096}`, `g${flags}`);
  for (let first = 0; first < end; first += PLANE) {
    for (const [run] of planeFrom(first).matchAll(runs)) {
      const start = codePointOf(run);
      if (edges.at(-1) === start) edges.pop();
      else edges.push(start);
      edges.push(codePointOf(Array.from(run.slice(-2)).at(-1) as string) + 1);
    }
    yield;
  }
  return edges;
}

function atOnce(steps: Generator<undefined, CodePoints>): CodePoints {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

const scanned = new Map<string, CodePoints>();

function* lookingUp(characterClass: string, flags: string): Generator<undefined, CodePoints> {
  const key = `${flags}/${characterClass}`;
  const set = scanned.get(key) ?? (yield* scanning(characterClass, flags, END_OF_UNICODE));
  if (scanned.size >= MOST_CACHED) scanned.clear();
  scanned.set(key, set);
  return set;
}

/** What a class of single characters matches, such as `\p{L}`. A new one takes some tens of milliseconds. */
export function charactersOf(characterClass: string, flags: string): CodePoints {
  return atOnce(lookingUp(characterClass, flags));
}

/** Makes later use of these properties quick, without holding up the event loop. Passes over unknown ones. */
export async function learnProperties(names: Iterable<string>, signal: AbortSignal): Promise<void> {
  const pacer = new Pacer(signal);
  for (const name of names) {
    try {
      for (const _ of lookingUp(`\\p{${name}}`, 'u')) await pacer.breathe();
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      await pacer.breathe();
    }
  }
}

let casedLetters: string | undefined;

function lettersWithCases(): string {
  casedLetters ??= String.fromCodePoint(
    ...membersOf(atOnce(scanning('[\\p{CWCM}\\p{CWCF}]', 'u', END_OF_CASES))),
  );
  return casedLetters;
}

function asciiCasesOf(codePoint: number): number[] {
  const small = String.fromCharCode(codePoint | 0x20);
  if (small < 'a' || small > 'z') return [codePoint];
  const wide = small === 's' ? [LONG_S] : small === 'k' ? [KELVIN_SIGN] : [];
  return [codePoint & ~0x20, codePoint | 0x20, ...wide];
}

/** The set, and every character that simple case folding makes equal to one in it. */
export function withAllCases(set: CodePoints): CodePoints {
  if ((set.at(-1) ?? 0) <= END_OF_ASCII) return only(...membersOf(set).flatMap(asciiCasesOf));
  const escaped = (codePoint: number): string => `\\u{${codePoint.toString(16)}}`;
  const ranges = rangesOf(set).map(([start, end]) => `${escaped(start)}-${escaped(end - 1)}`);
  const cases = lettersWithCases().match(new RegExp(`[${ranges.join('')}]`, 'giu')) ?? [];
  return union([set, only(...cases.map(codePointOf))]);
}

/** Of the letters met so far. */
const knownCases = new Map<number, readonly number[]>();
let letterSet: Set<number> | undefined;

/** Ascending, and with the character itself. */
export function casesOf(codePoint: number): readonly number[] {
  const known = knownCases.get(codePoint);
  if (known) return known;
  if (codePoint >= END_OF_ASCII) {
    letterSet ??= new Set(Array.from(lettersWithCases(), codePointOf));
    if (!letterSet.has(codePoint)) return [codePoint];
  }
  const cases = membersOf(withAllCases(only(codePoint)));
  for (const member of cases) knownCases.set(member, cases);
  return cases;
}

let rings = new Uint32Array(0);

/** Sorted pairs of a letter and its next case, in a ring. They cover ASCII and the characters of `text`. */
export function caseRingsFor(text: string): Uint32Array {
  if (rings.length === 0) for (let codePoint = 0x61; codePoint <= 0x7a; codePoint++) casesOf(codePoint);
  for (let at = 0; at < text.length; at++) {
    const codePoint = text.codePointAt(at) as number;
    if (codePoint >= END_OF_ASCII) casesOf(codePoint);
    if (codePoint > 0xffff) at++;
  }
  if (rings.length !== 2 * knownCases.size) {
    const sorted = [...knownCases].sort(([a], [b]) => a - b);
    rings = new Uint32Array(
      sorted.flatMap(([letter, cases]) => [letter, cases[(cases.indexOf(letter) + 1) % cases.length]]),
    );
  }
  return rings;
}
