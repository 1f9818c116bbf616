import { isUtf8 } from 'node:buffer';
import { FmIndexError } from '../errors';
import { checkBases, firstNonBase } from '../match/dna';
import { checkMatching, checkRegExpRules, isExact, TUNING, type Tunable } from '../match/options';
import { regExpOf } from '../match/regex-syntax';
import { learnProperties } from '../match/unicode';
import type { Matching, PackedPatterns } from '../types';
import { asClientError } from './fields';
import { DEFAULT_LIMITS } from './limits';
import { decodeField, type Query, within } from './query';
import type { MatchingFields } from './requests';
import { badRequest, HttpError, overLimit } from './responses';
import type { Attempt } from './scheduler';

/** In one request. Each is an object, made on the event loop. */
const MOST_REGEXES = 10_000;
/** In one regular expression. The first use of each scans all of Unicode. */
const MOST_PROPERTIES = 4;
/** Enough for three edits. Repetitions can make a short regular expression far larger. */
const EDGES_PER_QUERY_BYTE = 32;

/** Turns the matching fields of a request into a query of the library, within the server's limits. */
export class Matcher {
  readonly options: Matching & Tunable;
  private readonly tuning: { mostWork: number; mostEdges: number };
  private readonly properties = new Set<string>();
  readonly isExact: boolean;
  /** Whether hits are to have a length and errors. */
  readonly isDetailed: boolean;

  constructor(
    private readonly query: Query,
    private readonly fields: MatchingFields,
  ) {
    const { regex = false, ignoreCase, mismatches, edits, dna, strand } = fields;
    const { workBytes, queryBytes } = query.limits;
    this.tuning = {
      mostWork: workBytes,
      mostEdges: EDGES_PER_QUERY_BYTE * Math.max(queryBytes, DEFAULT_LIMITS.queryBytes),
    };
    this.options = { ignoreCase, mismatches, edits, dna, strand, [TUNING]: this.tuning };
    const rules = asClientError(() => checkMatching(this.options));
    if (regex) asClientError(() => checkRegExpRules(rules));
    this.isExact = !regex && isExact(rules);
    this.isDetailed = regex || rules.isDetailed;
  }

  /** Patterns that are compiled in one turn of the event loop share the bound on an automaton. */
  shareAmong(patterns: number): void {
    this.tuning.mostEdges = Math.floor(this.tuning.mostEdges / patterns);
  }

  pattern(name: string, text: string): Buffer | RegExp {
    return this.checked(name, decodeField(name, text, this.fields.encoding));
  }

  batch(patterns: PackedPatterns): PackedPatterns | (Buffer | RegExp)[] {
    const { bytes, offsets } = patterns;
    const length = offsets.length - 1;
    const at = (i: number) =>
      this.checked(`patterns[${i}]`, Buffer.from(bytes.subarray(offsets[i], offsets[i + 1])));
    if (this.fields.regex) {
      if (length <= MOST_REGEXES) return Array.from({ length }, (_, i) => at(i));
      throw new HttpError('ERR_TOO_LARGE', `a request takes up to ${MOST_REGEXES} regular expressions`);
    }
    // Only a pattern that will be refused is looked at by itself.
    const nonBase = this.fields.dna ? firstNonBase(bytes) : -1;
    for (let i = 0; i < length; i++) {
      const end = offsets[i + 1];
      if (end - offsets[i] > this.query.limits.queryBytes || (nonBase >= 0 && end > nonBase)) at(i);
    }
    return patterns;
  }

  /** A regular expression shows its faults only when the library compiles it. */
  async run<T>(attempt: Attempt<T>): Promise<T> {
    const { scheduler, signal, limits } = this.query;
    try {
      return await scheduler.run(signal, async (running) => {
        if (this.properties.size > 0) await learnProperties(this.properties, running.signal);
        return attempt(running);
      });
    } catch (error) {
      const code = error instanceof FmIndexError ? error.code : undefined;
      const { message } = error as Error;
      if (this.fields.regex && (error instanceof SyntaxError || code === 'ERR_UNSUPPORTED'))
        throw badRequest(message);
      // The library's advice is to scan, which has the same limit here.
      if (code === 'ERR_TOO_LARGE' && message.includes('too broad'))
        throw overLimit(
          limits,
          'workBytes',
          message.replace(/;.*/s, ' (give it a longer or rarer literal part, or allow fewer errors)'),
        );
      throw error;
    }
  }

  private checked(name: string, bytes: Buffer): Buffer | RegExp {
    within(this.query.limits, this.isExact ? 'patternBytes' : 'queryBytes', name, bytes);
    if (this.fields.dna) asClientError(() => checkBases(bytes));
    if (!this.fields.regex) return bytes;
    if (!isUtf8(bytes)) throw badRequest(`${name} must be UTF-8 to be a regular expression`);
    const source = bytes.toString();
    const properties = new Set(Array.from(source.matchAll(/\\p\{([^{}]*)\}/gi), ([, name]) => name));
    if (properties.size > MOST_PROPERTIES)
      throw new HttpError(
        'ERR_TOO_LARGE',
        `${name} has more than ${MOST_PROPERTIES} different Unicode properties`,
      );
    for (const property of properties) this.properties.add(property);
    return regExpOf(source);
  }
}
