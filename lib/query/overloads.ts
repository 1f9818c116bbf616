// Types that let an overload of FmIndex promise `MatchDetails`. The package does not export them.
import type { Matching, Query } from '../types';

/** The options of a call whose hits are sure to have `MatchDetails`. */
export type WithMatching<Options> = Options &
  { [Name in keyof Matching]-?: Required<Pick<Matching, Name>> }[keyof Matching];

/** The arguments of such a call. */
export type MatchArguments<Options> =
  [query: RegExp, options?: Options] | [query: Query, options: WithMatching<Options>];
