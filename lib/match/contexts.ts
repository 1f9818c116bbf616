// ^, $ and \b look at the kinds of the characters on both sides of a place. A test is a bit for each pair.
import { KELVIN_SIGN, LONG_S } from './unicode';

/** As native/search/match/program.h has them. A folded letter is a word character only with the i flag. */
const KINDS = ['edge', 'lineEnd', 'word', 'foldedLetter', 'other'] as const;
type Kind = (typeof KINDS)[number];

export type Test = number;

export const LINE_ENDS = [0x0a, 0x0d, 0x2028, 0x2029];

function testOf(passes: (before: Kind, after: Kind) => boolean): Test {
  return KINDS.flatMap((before) => KINDS.map((after) => passes(before, after))).reduce(
    (test, isPassed, bit) => test | (Number(isPassed) << bit),
    0,
  );
}

const endsLine = (kind: Kind, multiline: boolean): boolean =>
  kind === 'edge' || (multiline && kind === 'lineEnd');

export const atStart = (multiline: boolean): Test => testOf((before) => endsLine(before, multiline));
export const atEnd = (multiline: boolean): Test => testOf((_, after) => endsLine(after, multiline));

export function atWordEdge(wanted: boolean, ignoreCase: boolean): Test {
  const isWord = (kind: Kind): boolean => kind === 'word' || (ignoreCase && kind === 'foldedLetter');
  return testOf((before, after) => (isWord(before) !== isWord(after)) === wanted);
}

export const AFTER_NO_WORD = testOf((before) => before !== 'word');
export const BEFORE_NO_WORD = testOf((_, after) => after !== 'word');

function kindOf(codePoint: number): Kind {
  if (LINE_ENDS.includes(codePoint)) return 'lineEnd';
  if (codePoint === LONG_S || codePoint === KELVIN_SIGN) return 'foldedLetter';
  return /\w/.test(String.fromCodePoint(codePoint)) ? 'word' : 'other';
}

export const BYTE_KINDS = Uint8Array.from({ length: 256 }, (_, byte) => KINDS.indexOf(kindOf(byte)));

/** Where each line is a text of its own. */
export const LINE_BYTE_KINDS = BYTE_KINDS.with(0x0a, KINDS.indexOf('edge'));

function tellsApart(test: Test, kind: Kind): boolean {
  const passes = (before: Kind, after: Kind): number =>
    (test >> (KINDS.indexOf(before) * KINDS.length + KINDS.indexOf(after))) & 1;
  return KINDS.some(
    (side) => passes(kind, side) !== passes('other', side) || passes(side, kind) !== passes(side, 'other'),
  );
}

/** The kind and the UTF-8 of each character beyond ASCII that matters to one of the tests, in 4 bytes. */
export function wideCharactersFor(tests: readonly Test[]): Uint8Array {
  const wide = [0x2028, 0x2029, LONG_S, KELVIN_SIGN].filter((codePoint) =>
    tests.some((test) => tellsApart(test, kindOf(codePoint))),
  );
  const records = Buffer.alloc(4 * wide.length);
  for (const [i, codePoint] of wide.entries()) {
    records[4 * i] = KINDS.indexOf(kindOf(codePoint));
    records.write(String.fromCodePoint(codePoint), 4 * i + 1);
  }
  return records;
}
