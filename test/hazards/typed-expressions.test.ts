// Whatever is typed as a regular expression gets the right hits or a clear error. For a longer run, set
// BLOCKFM_FUZZ_SECONDS.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { regExpOf } from '../../lib/match/regex-syntax';
import { naiveMatches } from '../support/match-oracle';

const SECONDS = Number(process.env.BLOCKFM_FUZZ_SECONDS ?? 0);
const RUNS =
  SECONDS > 0
    ? { numRuns: Number.MAX_SAFE_INTEGER, interruptAfterTimeLimit: 1000 * SECONDS }
    : { numRuns: 1500 };

const TOKENS = String.raw`a b A é 𐐀 1 2 , - . ^ $ | ( ) ( ) (?: (?<n> (?= (?<! [ ] [ ] [^ { } {2} {1,} {99999999} * + ? \ \\ \b \B \w \W \S \d \1 \k<n> \- \n \cJ \0 \x41 \u{e9} \ud801\udc00 \ud801 \p{Lu} \P{ \p{X}`;
const typed = fc
  .array(fc.constantFrom(...TOKENS.split(' ')), { maxLength: 7 })
  .map((tokens) => tokens.join(''));
const documents = ['ab A-1\né𐐨', 'aa,\\', '', '𐐀\0É'].map((text) => Buffer.from(text));

function asV8Has(source, flags) {
  try {
    return new RegExp(source, flags);
  } catch {
    return undefined;
  }
}

test('any source is answered as V8 would, or refused by name', {
  timeout: 1000 * SECONDS + 120_000,
}, async () => {
  using index = await FmIndex.build(documents);
  fc.assert(
    fc.property(typed, fc.boolean(), (source, ignoreCase) => {
      const known = asV8Has(source, 'u');
      let hits = [];
      try {
        hits = index.locate(regExpOf(source), { ignoreCase });
      } catch (error) {
        const cause = known ? /backreference|lookaround|too large/ : /at character \d+|too large/;
        return void expect(error.message).toMatch(cause);
      }
      // Only a needless escape makes V8 refuse what we take.
      const strict =
        known ??
        new RegExp(
          source.replace(/\\([-,])|\\./gs, (all, mark) =>
            mark ? `\\x${mark.charCodeAt(0).toString(16)}` : all,
          ),
          'u',
        );
      expect(hits).toEqual(naiveMatches(documents, strict, { ignoreCase }));
    }),
    RUNS,
  );
});
