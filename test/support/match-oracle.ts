// Slow, obvious matchers for each kind of query. They share no code with the index.
import { isUtf8 } from 'node:buffer';

/** The characters of a text with their offsets. A byte that is not UTF-8 has no `character`. */
function charactersOf(bytes) {
  const characters = [];
  for (let offset = 0; offset < bytes.length; ) {
    const size = [1, 2, 3, 4].find((length) => isUtf8(bytes.subarray(offset, offset + length)));
    const own = bytes.subarray(offset, offset + (size ?? 1));
    characters.push({ offset, bytes: own, character: size && own.toString() });
    offset += own.length;
  }
  return characters;
}

const NOT_UTF8 = '\ue000';

/** V8 is asked whether the expression matches each stretch, where it stands in its document. */
function regExpHits(text, { source, flags }) {
  const characters = charactersOf(text);
  const strings = characters.map(({ character }) => character ?? NOT_UTF8);
  const whole = strings.join('');
  const ownFlags = `${flags.replace(/[gyu]/g, '')}${flags.includes('v') ? '' : 'u'}y`;
  const leaving = strings.map(
    (_, rest) => new RegExp(`(?:${source})(?=[\\s\\S]{${rest}}(?![\\s\\S]))`, ownFlags),
  );
  return characters.flatMap(({ offset }, start) => {
    const invalid = strings.indexOf(NOT_UTF8, start);
    for (let end = invalid < 0 ? strings.length : invalid; end > start; end--) {
      const regExp = leaving[strings.length - end];
      regExp.lastIndex = strings.slice(0, start).join('').length;
      if (regExp.test(whole))
        return [{ offset, length: (characters[end]?.offset ?? text.length) - offset, errors: 0 }];
    }
    return [];
  });
}

const BASES = {
  U: 'T',
  R: 'AG',
  Y: 'CT',
  S: 'CG',
  W: 'AT',
  K: 'GT',
  M: 'AC',
  B: 'CGT',
  D: 'AGT',
  H: 'ACT',
  V: 'ACG',
  N: 'ACGT',
};
const PAIRS = { A: 'T', C: 'G', G: 'C', T: 'A' };

function dnaSpelling(pattern, strand) {
  const bases = [...pattern.toString().toUpperCase()].map((code) => [...(BASES[code] ?? code)]);
  const onStrand = strand === '+' ? bases : bases.reverse().map((some) => some.map((base) => PAIRS[base]));
  return onStrand.map((some) => {
    const letters = some.join('').replace('T', 'TU');
    const bytes = new Set(Buffer.from(letters + letters.toLowerCase()));
    return [{ sets: [bytes], mayErr: true }];
  });
}

/** Every letter that the tests' texts have. */
export const LETTERS = [
  ...'abcelotABCELOT',
  ...'sSſ',
  ...'kKK',
  ...'éÉ',
  ...'σςΣ',
  ...'ßẞ',
  ...'iIıİ',
  ...'рР',
  ...'𐐀𐐨',
];

function caseBlindSpelling(pattern) {
  return charactersOf(pattern).map(({ bytes, character }) => {
    const isCase = (letter) => new RegExp(`^${character}$`, 'iu').test(letter);
    const cases = LETTERS.includes(character)
      ? LETTERS.filter(isCase).map((letter) => Buffer.from(letter))
      : [bytes];
    return cases.map((each) => ({
      sets: [...each].map((byte) => new Set([byte])),
      mayErr: each.length === bytes.length,
    }));
  });
}

/** `spelling` has, for each character, its ways to be written. This is the usual table of edit distances. */
function stringHits(text, spelling, most, allowsGaps) {
  const gap = allowsGaps ? 1 : Number.POSITIVE_INFINITY;
  const longest = spelling.reduce(
    (sum, ways) => sum + Math.max(...ways.map(({ sets }) => sets.length)),
    most,
  );
  const hits = [];
  for (let offset = 0; offset < text.length && spelling.length > 0; offset++) {
    const rest = text.subarray(offset, offset + longest);
    const withInsertions = (costs) => {
      for (let i = 1; i < costs.length; i++) costs[i] = Math.min(costs[i], costs[i - 1] + gap);
      return costs;
    };
    const after = (before, set, mayErr) => {
      const error = mayErr ? 1 : Number.POSITIVE_INFINITY;
      const costs = before.map((cost, i) =>
        Math.min(
          cost + gap * error,
          i === 0 ? Number.POSITIVE_INFINITY : before[i - 1] + (set.has(rest[i - 1]) ? 0 : error),
        ),
      );
      return mayErr ? withInsertions(costs) : costs;
    };
    let costs = withInsertions([0, ...Array(rest.length).fill(Number.POSITIVE_INFINITY)]);
    for (const ways of spelling) {
      const each = ways.map(({ sets, mayErr }) =>
        sets.reduce((before, set) => after(before, set, mayErr), costs),
      );
      costs = withInsertions(costs.map((_, i) => Math.min(...each.map((some) => some[i]))));
      if (Math.min(...costs) > most) break;
    }
    const errors = Math.min(...costs.slice(1));
    if (errors <= most) hits.push({ offset, length: costs.lastIndexOf(errors), errors });
  }
  return hits;
}

function hitsIn(text, query, { ignoreCase, mismatches = 0, edits = 0, dna, strand }) {
  if (query instanceof RegExp)
    return regExpHits(text, {
      source: query.source,
      flags: query.flags + (ignoreCase && !query.ignoreCase ? 'i' : ''),
    });
  const pattern = Buffer.from(query);
  const find = (spelling) => stringHits(text, spelling, mismatches + edits, edits > 0);
  if (dna) {
    return (strand ? [strand] : ['+', '-'])
      .flatMap((each) => find(dnaSpelling(pattern, each)).map((hit) => ({ ...hit, strand: each })))
      .sort((a, b) => a.offset - b.offset);
  }
  return find(
    ignoreCase
      ? caseBlindSpelling(pattern)
      : [...pattern].map((byte) => [{ sets: [new Set([byte])], mayErr: true }]),
  );
}

/** A regular expression takes time cubic in a document's length. */
export function naiveMatches(documents, query, matching = {}) {
  return documents.flatMap((text, document) =>
    hitsIn(text, query, matching).map((hit) => ({ document, ...hit })),
  );
}
