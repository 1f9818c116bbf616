// A string with some errors, as an automaton: a grid with a column for each byte and a row for each error.
import { isUtf8 } from 'node:buffer';
import type { ProgramSource, StrandSource } from '../addon/match-binding';
import { LIMITS } from '../support/limits';
import { ANY_BYTE, type ByteSet, byteSetOf, singleByte } from './byte-sets';
import { DNA_MEANINGS } from './dna';
import { accepting, Nfa, START, tooLarge } from './nfa';
import type { MatchRules } from './options';
import { casesOf } from './unicode';

const LONGEST_SEED = 32;

type Spelling = readonly ByteSet[];

/** A character of the pattern. A case of it that has another length matches whole, or not at all. */
interface Unit {
  spellings: readonly Spelling[];
  otherLengths: readonly Spelling[];
}

const plainUnit = (set: ByteSet): Unit => ({ spellings: [[set]], otherLengths: [] });

function caseBlindUnit(character: Buffer): Unit {
  const cases = casesOf(character.toString().codePointAt(0) as number).map((codePoint) =>
    Buffer.from(String.fromCodePoint(codePoint)),
  );
  const spell = (bytes: Buffer): Spelling => Array.from(bytes, singleByte);
  const alike = cases.filter((bytes) => bytes.length === character.length);
  return {
    spellings: character.length === 1 ? [[byteSetOf(alike.map(([byte]) => byte))]] : alike.map(spell),
    otherLengths: cases.filter((bytes) => bytes.length !== character.length).map(spell),
  };
}

function unitsOf(pattern: Uint8Array, { ignoreCase, dna }: MatchRules): Unit[] {
  if (!ignoreCase)
    return Array.from(pattern, (byte) => plainUnit(dna ? DNA_MEANINGS[byte] : singleByte(byte)));
  const bytes = Buffer.from(pattern);
  const units: Unit[] = [];
  for (let at = 0; at < bytes.length; ) {
    const character = bytes.subarray(at, at + Math.max(1, Math.clz32(~bytes[at] << 24)));
    const isWhole = isUtf8(character);
    units.push(isWhole ? caseBlindUnit(character) : plainUnit(singleByte(bytes[at])));
    at += isWhole ? character.length : 1;
  }
  return units;
}

/** A node for each number of errors. */
type Column = readonly number[];

class Grid {
  readonly #nfa: Nfa;
  readonly #errors: number;
  readonly #allowsGaps: boolean;

  constructor(nfa: Nfa, errors: number, allowsGaps: boolean) {
    this.#nfa = nfa;
    this.#errors = errors;
    this.#allowsGaps = allowsGaps;
  }

  add(units: readonly Unit[]): void {
    let column = this.#column(this.#allowsGaps);
    this.#nfa.free(START, column[0]);
    for (const { spellings, otherLengths } of units) {
      const next = this.#column(this.#allowsGaps);
      for (const spelling of spellings) this.#spell(column, spelling, next, true);
      for (const spelling of otherLengths) this.#spell(column, spelling, next, false);
      column = next;
    }
    for (const [errors, node] of column.entries()) this.#nfa.free(node, accepting(errors));
  }

  #column(allowsInsertions: boolean): Column {
    const column = Array.from({ length: this.#errors + 1 }, () => this.#nfa.node());
    for (let row = 0; allowsInsertions && row < this.#errors; row++)
      this.#nfa.read(column[row], ANY_BYTE, column[row + 1]);
    return column;
  }

  #spell(first: Column, spelling: Spelling, last: Column, mayErr: boolean): void {
    let from = first;
    for (const [i, set] of spelling.entries()) {
      const to = i === spelling.length - 1 ? last : this.#column(mayErr && this.#allowsGaps);
      for (const [row, node] of from.entries()) {
        this.#nfa.read(node, set, to[row]);
        if (!mayErr || row === this.#errors) continue;
        this.#nfa.read(node, ANY_BYTE, to[row + 1]);
        if (this.#allowsGaps) this.#nfa.free(node, to[row + 1]);
      }
      from = to;
    }
  }
}

function gridProgram(
  choices: readonly (readonly Unit[])[],
  errors: number,
  allowsGaps: boolean,
  mostEdges?: number,
): ProgramSource {
  const nfa = new Nfa(mostEdges);
  for (const units of choices) new Grid(nfa, errors, allowsGaps).add(units);
  return nfa.finish();
}

/** K errors leave one of K + 1 pieces whole, so those make a seed. The pattern must not be empty. */
export function approximateStrand(pattern: Uint8Array, rules: MatchRules, isReverse: boolean): StrandSource {
  if (pattern.length > LIMITS.automatonEdges)
    throw tooLarge(`it has more than ${LIMITS.automatonEdges} bytes`);
  const units = unitsOf(pattern, rules);
  const count = rules.errors + 1;
  const cut = (piece: number): number => Math.floor((piece * units.length) / count);
  const pieces = Array.from({ length: count }, (_, i) =>
    units.slice(cut(i), cut(i + 1)).slice(0, LONGEST_SEED),
  );
  return {
    program: gridProgram([units], rules.errors, rules.allowsGaps, rules.mostEdges),
    seeds: units.length < count ? [] : [gridProgram(pieces, 0, false)],
    isReverse,
  };
}
