import { types } from 'node:util';
import { LIMITS } from '../support/limits';
import { checkBoolean, checkChoice, checkInteger } from '../support/validate';
import type { Matching } from '../types';

export const MATCHING_OPTIONS = ['ignoreCase', 'mismatches', 'edits', 'dna', 'strand'] as const;
export const PLANS = ['cheapest', 'walk', 'check', 'scan'] as const;
const MOST_ERRORS = 3;

/** The key of options that the package's own code may add: a server's lower limit, or a test's forced plan. */
export const TUNING = Symbol('tuning');

export interface Tuning {
  /** In bytes decoded, for each query in each file. */
  mostWork: number;
  /** Of one automaton. Compiling holds up the event loop in proportion. */
  mostEdges: number;
  plan: (typeof PLANS)[number];
}

export interface Tunable {
  [TUNING]?: Partial<Tuning> & {
    /** For the locating and decoding of `grep` and `findDocuments`. Default: `mostWork` if that is given, or no limit. */
    mostTotal?: number;
  };
}

export interface MatchRules extends Tuning {
  ignoreCase: boolean;
  /** Mismatches or edits. */
  errors: number;
  allowsGaps: boolean;
  dna: boolean;
  forward: boolean;
  reverse: boolean;
  /** Whether any option was given, so that hits have a length and errors. */
  isDetailed: boolean;
}

export function checkMatching(options: Matching & Tunable): MatchRules {
  const { ignoreCase = false, mismatches = 0, edits = 0, dna = false, strand } = options;
  checkBoolean('ignoreCase', ignoreCase);
  checkInteger('mismatches', mismatches, 0, MOST_ERRORS);
  checkInteger('edits', edits, 0, MOST_ERRORS);
  checkBoolean('dna', dna);
  if (strand !== undefined) checkChoice('strand', strand, ['+', '-']);
  if (mismatches > 0 && edits > 0)
    throw new TypeError('give mismatches or edits, not both; edits include mismatches');
  if (strand !== undefined && !dna) throw new TypeError('strand applies only with dna');
  return {
    // DNA has its own rule for case.
    ignoreCase: ignoreCase && !dna,
    errors: mismatches + edits,
    allowsGaps: edits > 0,
    dna,
    forward: strand !== '-',
    reverse: dna && strand !== '+',
    isDetailed: MATCHING_OPTIONS.some((name) => options[name] !== undefined),
    mostWork: options[TUNING]?.mostWork ?? LIMITS.matchWork,
    mostEdges: options[TUNING]?.mostEdges ?? LIMITS.automatonEdges,
    plan: options[TUNING]?.plan ?? 'cheapest',
  };
}

export const EXACT = checkMatching({});

export function isExact({ ignoreCase, errors, dna }: MatchRules): boolean {
  return !ignoreCase && errors === 0 && !dna;
}

/** Asking Node takes longer than most counts can spare, so the usual kinds of pattern are ruled out first. */
export function isRegExp(query: unknown): query is RegExp {
  return typeof query === 'object' && !(query instanceof Uint8Array) && types.isRegExp(query);
}

export function checkRegExpRules({ errors, allowsGaps, dna }: MatchRules): void {
  if (errors === 0 && !dna) return;
  const option = dna ? 'dna' : allowsGaps ? 'edits' : 'mismatches';
  throw new TypeError(`${option} applies to a string or bytes, not to a regular expression`);
}
