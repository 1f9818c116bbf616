import type { ProgramSource } from '../addon/match-binding';
import { FmIndexError } from '../errors';
import { LIMITS } from '../support/limits';
import { type ByteSet, bitmapsOf } from './byte-sets';
import { BYTE_KINDS, type Test, wideCharactersFor } from './contexts';

const READ = 2 ** 30;
const TEST = 2 ** 31;

export const testLabel = (test: Test): number => TEST + test;

export const START = 0;
export const accepting = (errors: number): number => 1 + errors;

export function tooLarge(cause: string): FmIndexError {
  return new FmIndexError(
    'ERR_TOO_LARGE',
    `the query is too large: ${cause}; shorten it, or lower the counts of its repetitions`,
  );
}

/** Collects the automaton that native/search/match/program.h describes. */
export class Nfa {
  #nodes = accepting(3) + 1;
  readonly #edges: number[] = [];
  readonly #sets = new Map<ByteSet, number>();
  readonly #tests = new Set<Test>();
  readonly #mostEdges: number;

  constructor(mostEdges: number = LIMITS.automatonEdges) {
    this.#mostEdges = mostEdges;
  }

  node(): number {
    return this.#nodes++;
  }

  free(from: number, to: number): void {
    this.#add(from, to, 0);
  }

  read(from: number, set: ByteSet, to: number): void {
    const number = this.#sets.get(set) ?? this.#sets.size;
    this.#sets.set(set, number);
    this.#add(from, to, READ + number);
  }

  test(from: number, test: Test, to: number): void {
    this.#tests.add(test);
    this.#add(from, to, testLabel(test));
  }

  finish(): ProgramSource {
    return {
      nodes: this.#nodes,
      edges: new Uint32Array(this.#edges),
      sets: bitmapsOf(this.#sets.keys()),
      kinds: BYTE_KINDS,
      wideCharacters: wideCharactersFor([...this.#tests]),
    };
  }

  #add(from: number, to: number, label: number): void {
    if (this.#edges.push(from, to, label) > 3 * this.#mostEdges)
      throw tooLarge(`its automaton has more than ${this.#mostEdges} edges`);
  }
}
