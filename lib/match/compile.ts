import { native } from '../addon/binding';
import type { CompiledQuery, QuerySource, StrandSource } from '../addon/match-binding';
import { approximateStrand } from './approximate';
import { withinLines } from './confine';
import { checkBases, reverseComplement } from './dna';
import { programOf, shortestMatch } from './expression';
import { checkRegExpRules, isRegExp, type MatchRules, PLANS } from './options';
import { expressionOf } from './regex';
import { seedsOf } from './seeds';

function regExpSource(regExp: RegExp, rules: MatchRules): QuerySource {
  checkRegExpRules(rules);
  const expression = expressionOf(regExp, rules.ignoreCase);
  // First, since it refuses an expression that is too large.
  const program = programOf(expression, rules.mostEdges);
  return {
    strands: [{ program, seeds: seedsOf(expression).map((seed) => programOf(seed)), isReverse: false }],
    shortest: shortestMatch(expression),
  };
}

function patternSource(pattern: Uint8Array, rules: MatchRules): QuerySource {
  if (rules.dna) checkBases(pattern);
  const strands: StrandSource[] = [];
  if (pattern.length > 0 && rules.forward) strands.push(approximateStrand(pattern, rules, false));
  if (pattern.length > 0 && rules.reverse)
    strands.push(approximateStrand(reverseComplement(pattern), rules, true));
  return { strands, shortest: pattern.length };
}

/** Any kind of query as automata, with which the addon can walk an index or scan a text. `lines` is for `grep`. */
export function compileQuery(
  query: Uint8Array | RegExp,
  rules: MatchRules,
  lines?: { wholeWords: boolean },
): CompiledQuery {
  const source = isRegExp(query) ? regExpSource(query, rules) : patternSource(query, rules);
  return native.createQuery(
    lines ? withinLines(source, lines.wholeWords) : source,
    PLANS.indexOf(rules.plan),
  );
}
