// A regular expression reduced to what decides whether a stretch matches, and its automaton.
import type { ProgramSource } from '../addon/match-binding';
import type { CodePoints } from './code-points';
import type { Test } from './contexts';
import { accepting, Nfa, START } from './nfa';
import { LAST_NODE, utf8PathsOf } from './utf8-paths';

export type Expression =
  | { type: 'character'; set: CodePoints }
  | { type: 'test'; test: Test }
  | { type: 'sequence'; items: readonly Expression[] }
  | { type: 'choice'; options: readonly Expression[] }
  | Repetition;

export interface Repetition {
  type: 'repetition';
  body: Expression;
  min: number;
  max: number;
}

/** In characters. */
export function shortestMatch(expression: Expression): number {
  switch (expression.type) {
    case 'character':
      return 1;
    case 'test':
      return 0;
    case 'sequence':
      return expression.items.reduce((sum, item) => sum + shortestMatch(item), 0);
    case 'choice':
      return expression.options.reduce((least, option) => Math.min(least, shortestMatch(option)), 2 ** 31);
    case 'repetition':
      return Math.min(2 ** 31, Math.min(2 ** 31, expression.min) * shortestMatch(expression.body));
  }
}

function addCharacter(nfa: Nfa, set: CodePoints, from: number, to: number): void {
  const paths = utf8PathsOf(set);
  const nodes = paths.map((_, i) => (i === paths.length - 1 ? from : nfa.node()));
  for (const [i, edges] of paths.entries()) {
    for (const [bytes, next] of edges) nfa.read(nodes[i], bytes, next === LAST_NODE ? to : nodes[next]);
  }
  // So that any repetition counts against the limit on edges.
  if (paths.at(-1)?.length === 0) nfa.free(from, from);
}

function addRepetition(nfa: Nfa, { body, min, max }: Repetition, from: number, to: number): void {
  const isEndless = max === Number.POSITIVE_INFINITY;
  let at = from;
  for (let copy = 0; copy < (isEndless ? min - 1 : max); copy++) {
    if (copy >= min) nfa.free(at, to);
    at = addAfter(nfa, body, at);
  }
  if (isEndless) {
    const loop = nfa.node();
    if (min === 0) nfa.free(at, to);
    nfa.free(at, loop);
    at = addAfter(nfa, body, loop);
    nfa.free(at, loop);
  }
  nfa.free(at, to);
}

function addAfter(nfa: Nfa, expression: Expression, from: number): number {
  const to = nfa.node();
  add(nfa, expression, from, to);
  return to;
}

/** No path leads back to `from` or on from `to`, so options can share both. */
function add(nfa: Nfa, expression: Expression, from: number, to: number): void {
  if (expression.type === 'character') addCharacter(nfa, expression.set, from, to);
  else if (expression.type === 'test') nfa.test(from, expression.test, to);
  else if (expression.type === 'repetition') addRepetition(nfa, expression, from, to);
  else if (expression.type === 'choice') for (const option of expression.options) add(nfa, option, from, to);
  else
    nfa.free(
      expression.items.reduce((at, item) => addAfter(nfa, item, at), from),
      to,
    );
}

export function programOf(expression: Expression, mostEdges?: number): ProgramSource {
  const nfa = new Nfa(mostEdges);
  add(nfa, expression, START, accepting(0));
  return nfa.finish();
}
