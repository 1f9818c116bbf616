import { native } from '../addon/binding';
import type { WorkLimits } from '../addon/document-binding';
import { withControl } from '../addon/jobs';
import { FmIndexError } from '../errors';
import { compileQuery } from '../match/compile';
import {
  checkMatching,
  isRegExp,
  MATCHING_OPTIONS,
  type MatchRules,
  TUNING,
  type Tunable,
} from '../match/options';
import { LIMITS } from '../support/limits';
import { checkInteger, checkOptions, checkRunning, isText, wrongType } from '../support/validate';
import type { Abortable, Matching, Query, Threaded } from '../types';
import { listLater } from './listings';
import { unboxed } from './numbers';
import type { OpenFiles } from './open-files';
import { HIT_BYTES, Pager } from './paging';
import { checkQuery } from './patterns';
import { nameReader } from './snippets';

/** What a document must hold. A list that is empty or left out asks for nothing. */
export interface DocumentQuery {
  /** Every one of these. */
  all?: readonly Query[];
  /** At least one of these. */
  any?: readonly Query[];
  /** None of these. */
  none?: readonly Query[];
  /** One hit of each of `all` must start inside a window of this many bytes. */
  within?: number;
}

/** For `findDocuments`. The matching options apply to every query. */
export interface FindDocumentsOptions extends Matching, Abortable, Threaded {
  /** At most this many documents. Default: all. */
  limit?: number;
  /** Pass over this many, for paging. */
  skip?: number;
}

/** A document that `findDocuments` found. */
export interface FoundDocument {
  /** Its id. */
  document: number;
  /** Undefined if it has none. */
  name: string | undefined;
  /** Its hits of the queries in `all` and `any`. */
  count: number;
}

/** One page of an answer. */
export interface FoundDocuments {
  /** How many there are in all pages. */
  total: number;
  /** By id. */
  documents: FoundDocument[];
}

/** Scanning takes linear time, so it has a limit only where the caller has lowered that on work. */
export function workLimitsOf({ mostWork }: MatchRules, options: Tunable): WorkLimits {
  return {
    mostWork,
    mostTotal: options[TUNING]?.mostTotal ?? options[TUNING]?.mostWork ?? Number.MAX_SAFE_INTEGER,
  };
}

function checkQuestion(query: Query | DocumentQuery): { groups: (readonly Query[])[]; within: number } {
  if (isText(query) || isRegExp(query)) return { groups: [[query], [], []], within: 0 };
  if (typeof query !== 'object' || query === null || Array.isArray(query))
    throw wrongType('query', 'a string, a Uint8Array, a RegExp, or an object with all, any or none', query);
  const checked = checkOptions(query, ['all', 'any', 'none', 'within']);
  const groups = (['all', 'any', 'none'] as const).map((role) => {
    const group = checked[role] ?? [];
    if (!Array.isArray(group)) throw wrongType(role, 'an array', group);
    return group;
  });
  const size = groups.reduce((sum, group) => sum + group.length, 0);
  if (size === 0) throw new TypeError('give at least one query in all, any or none');
  if (size > LIMITS.conditions)
    throw new RangeError(
      `all, any and none may have ${LIMITS.conditions} queries together, but have ${size}`,
    );
  if (checked.within === undefined) return { groups, within: 0 };
  if (groups[0].length === 0) throw new TypeError('within applies to the queries in all, but there are none');
  return { groups, within: checkInteger('within', checked.within, 1) };
}

export async function findDocuments(
  files: OpenFiles,
  query: Query | DocumentQuery,
  given: (FindDocumentsOptions & Tunable) | undefined,
): Promise<FoundDocuments> {
  const options = checkOptions(given, ['limit', 'skip', 'threads', 'signal', ...MATCHING_OPTIONS]);
  const rules = checkMatching(options);
  const { threads, signal } = checkRunning(options);
  const pager = new Pager(options, LIMITS.unlimitedHits, 2 * HIT_BYTES);
  const { groups, within } = checkQuestion(query);
  files.requireSamples('findDocuments');
  const compiled = groups.map((group) =>
    Array.from(group, (each) => compileQuery(checkQuery('a query', each), rules)),
  );
  const limit = pager.mostOf(Math.min(pager.limit, files.stats.documents));
  const request = { ...workLimitsOf(rules, options), within, skip: pager.skip, limit, threads };
  const { total, documents } = await withControl(signal, (control) =>
    native.documentsHolding(control, files.collection, compiled, request),
  );
  if (Math.min(pager.limit, total - pager.skip) > limit) {
    const advice = `pass a limit of ${limit} or less and page with skip`;
    throw new FmIndexError('ERR_TOO_LARGE', `${total} documents are too many for one call; ${advice}`);
  }
  const nameOf = nameReader(files);
  const at = (i: number): FoundDocument => {
    const document = unboxed(documents[2 * i]);
    return { document, name: nameOf(document), count: unboxed(documents[2 * i + 1]) };
  };
  const listing = { later: async () => documents, items: () => ({ length: documents.length / 2, at }) };
  return { total, documents: await listLater(listing, signal) };
}
