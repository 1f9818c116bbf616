// Generated texts and queries that are likely to meet.
import fc from 'fast-check';
import { LETTERS } from './match-oracle';

const joined = (piece, maxLength) =>
  fc
    .array(piece, { maxLength, size: 'max' })
    .map((pieces) => Buffer.concat(pieces.map((one) => Buffer.from(one))));

const OTHERS = [
  ' ',
  '\n',
  '\r',
  '\u2028',
  '\u2029',
  '1',
  '-',
  '€',
  '…',
  [0xff],
  [0xe2],
  [0xe2, 0x80],
  [0xc5],
  [0xa8],
];
const piece = fc.oneof(
  fc.constantFrom('a', 'b', 'a', ' '),
  fc.constantFrom(...LETTERS),
  fc.constantFrom(...OTHERS),
);
const plainPiece = fc.constantFrom('a', 'b', 'A', 's', 'ſ');

export const mixedText = (maxLength) => fc.oneof(joined(piece, maxLength), joined(plainPiece, maxLength));
export const dnaText = (maxLength) => joined(fc.constantFrom(...'ACGTACGTACacgtuUNn-R'), maxLength);
export const dnaPattern = (maxLength) => joined(fc.constantFrom(...'ACGTACGTacgtuRYSWKMBDHVNn'), maxLength);

export const errorOptions = fc.oneof(
  fc.record({ mismatches: fc.nat(3) }),
  fc.record({ edits: fc.integer({ min: 1, max: 3 }) }),
);

const ATOMS = String.raw`a b a b s k K é σ ß 𐐀 ſ 1 \n \u2028 \x20 . . \w \W \d \D \s \S [ab] [^a] [^\n] [a-zé] [^\W] [\s\S] [] \p{Lu} \P{Ll} [^\p{L}]`;
const TESTS = ['^', '$', '\\b', '\\B'];
const QUANTIFIERS = ['*', '+', '?', '{2}', '{0,2}', '{2,}', '+?', '{0}'];

const { source } = fc.letrec((tie) => ({
  atom: fc.oneof(
    { maxDepth: 2 },
    { arbitrary: fc.constantFrom(...ATOMS.split(' ')), weight: 6 },
    tie('source').map((inner) => `(${inner})`),
  ),
  term: fc.oneof(
    { arbitrary: tie('atom'), weight: 3 },
    {
      arbitrary: fc.tuple(tie('atom'), fc.constantFrom(...QUANTIFIERS)).map((both) => both.join('')),
      weight: 2,
    },
    fc.constantFrom(...TESTS),
  ),
  source: fc
    .array(
      fc.array(tie('term'), { maxLength: 4, minLength: 1 }).map((terms) => terms.join('')),
      { minLength: 1, maxLength: 2 },
    )
    .map((options) => options.join('|')),
}));

/** Loops within loops are left out, since the oracle would take exponential time. */
export const regExps = fc
  .tuple(
    source.filter((text) => !/[*+}?|].*\)[*+]|\)\{2,/.test(text)),
    fc.subarray(['i', 'm', 's']),
  )
  .map(([text, flags]) => new RegExp(text, `u${flags.join('')}`));

export const linedText = fc
  .array(fc.oneof(mixedText(8), dnaText(8)), { maxLength: 6 })
  .map((lines) => Buffer.concat(lines.flatMap((line) => [Buffer.from('\n'), line]).slice(1)));

/** A query of any kind, with its options. */
export const anyQuery = fc.oneof(
  fc.tuple(regExps, fc.constant({})),
  fc.tuple(mixedText(2), fc.record({ ignoreCase: fc.boolean() })),
  fc.tuple(mixedText(5), errorOptions),
  fc.tuple(
    dnaPattern(4),
    errorOptions.map((errors) => ({ ...errors, dna: true })),
  ),
);
