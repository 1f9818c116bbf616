import { type Command, Option } from 'commander';
import type { FmIndex } from '../fm-index';
import { checkMatching, checkRegExpRules, isExact } from '../match/options';
import { regExpOf } from '../match/regex-syntax';
import type { Matching, PackedPatterns, Queries, Query } from '../types';
import { wholeNumber } from './arguments';
import { counted, tell } from './output';

export interface MatchingFlags extends Matching {
  regex?: boolean;
}

export function withMatchingOptions(command: Command): Command {
  return command
    .option('-i, --ignore-case', 'match any letter case')
    .option('--regex', 'read each pattern as a regular expression')
    .option('--mismatches <k>', 'allow up to k different bytes (at most 3)', wholeNumber)
    .option('--edits <k>', 'allow up to k inserted, deleted or changed bytes (at most 3)', wholeNumber)
    .option('--dna', 'match IUPAC codes, in any case and on both strands')
    .addOption(new Option('--strand <strand>', 'with --dna, only this strand').choices(['+', '-']));
}

/** Refuses flags that do not go together, even if there turns out to be no pattern. */
export function matchingOf({ ignoreCase, mismatches, edits, dna, strand, regex }: MatchingFlags): Matching {
  const matching = { ignoreCase, mismatches, edits, dna, strand };
  const rules = checkMatching(matching);
  if (regex) checkRegExpRules(rules);
  return matching;
}

export function queryOf(pattern: string, { regex }: MatchingFlags): Query {
  return regex ? regExpOf(pattern) : pattern;
}

export function patternText({ bytes, offsets }: PackedPatterns, pattern: number): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString(
    'utf8',
    offsets[pattern],
    offsets[pattern + 1],
  );
}

export function queriesOf(patterns: PackedPatterns, { regex }: MatchingFlags): Queries {
  if (!regex) return patterns;
  return Array.from({ length: patterns.offsets.length - 1 }, (_, i) => regExpOf(patternText(patterns, i)));
}

/** For a pattern that has no hits. */
export async function hintAtCase(index: FmIndex, pattern: string, flags: MatchingFlags): Promise<void> {
  if (!process.stdout.isTTY || flags.regex || !isExact(checkMatching(flags))) return;
  const count = await index.countAsync(pattern, { ignoreCase: true });
  if (count > 0)
    tell(`${JSON.stringify(pattern)} has ${counted(count, 'hit')} in another letter case; add -i`);
}
