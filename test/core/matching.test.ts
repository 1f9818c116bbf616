import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { PLANS, TUNING } from '../../lib/match/options';
import { dnaPattern, dnaText, errorOptions, mixedText, regExps } from '../support/match-cases';
import { naiveMatches } from '../support/match-oracle';
import { naiveLocate } from '../support/oracle';
import { scratchFolder } from '../support/scratch';
import { randomBytes, seededRandom, VARIANTS, wordyText } from '../support/texts';

const RUNS = Number(process.env.BLOCKFM_TEST_RUNS ?? 60);
const byPlace = (a, b) =>
  a.document - b.document || a.offset - b.offset || (a.strand === '-') - (b.strand === '-');
const forcing = (plan, matching) => ({ ...matching, [TUNING]: { plan } });

const buildOptions = fc.record({
  variant: fc.constantFrom('fixed-block', ...VARIANTS),
  sampleRate: fc.constantFrom(1, 3, 32),
});

/** Each way of answering gives the oracle's hits. */
function expectHits(index, query, matching, expected) {
  for (const plan of PLANS) {
    expect(index.locate(query, forcing(plan, matching)), `${query} by ${plan}`).toEqual(expected);
    expect(index.count(query, forcing(plan, matching)), `${query} by ${plan}`).toBe(expected.length);
  }
}

function holdsFor(text, query, matching, numRuns = RUNS) {
  const cases = fc.array(fc.tuple(query, matching), { minLength: 6, maxLength: 6 });
  return fc.assert(
    fc.asyncProperty(
      fc.array(text, { maxLength: 4 }),
      cases,
      buildOptions,
      async (documents, queries, options) => {
        using index = await FmIndex.build(documents, options);
        using counter = await FmIndex.build(documents, { variant: options.variant, countOnly: true });
        for (const [each, rules] of queries) {
          const expected = naiveMatches(documents, each, rules);
          expectHits(index, each, rules, expected);
          expect(counter.count(each, rules)).toBe(expected.length);
        }
      },
    ),
    { numRuns },
  );
}

describe('hits equal those of a naive matcher', () => {
  const merged = (...parts) => fc.tuple(...parts).map((all) => Object.assign({}, ...all));
  const strands = fc.record({ dna: fc.constant(true), strand: fc.constantFrom(undefined, '+', '-') });

  test('ignoreCase', () => holdsFor(mixedText(60), mixedText(3), fc.constant({ ignoreCase: true })));
  test('mismatches and edits', () => holdsFor(mixedText(40), mixedText(8), errorOptions));
  test('both together', () =>
    holdsFor(mixedText(40), mixedText(6), merged(errorOptions, fc.constant({ ignoreCase: true }))));
  test('dna', () => holdsFor(dnaText(80), dnaPattern(12), merged(errorOptions, strands)));
  test('regular expressions', () =>
    holdsFor(mixedText(14), regExps, fc.record({ ignoreCase: fc.boolean() }), RUNS / 2));

  test('ignoreCase, in a batch with megabytes of ASCII between other letters', async () => {
    using index = await FmIndex.build('Жук, ЖУК, \u{10400}');
    const patterns = [`ж${'a'.repeat(2e7)}é`, 'жук', '\u{10428}'];
    expect([...index.countMany(patterns, { ignoreCase: true })]).toEqual([0, 2, 1]);
  });

  test.skipIf(!('unicodeSets' in RegExp.prototype))('classes under the v flag', async () => {
    const documents = [Buffer.from('abéÉ1 Kσ')];
    using index = await FmIndex.build(documents);
    for (const source of ['[\\p{L}--[a-z]]+', '[\\w&&\\p{Ll}]', '[^\\d\\s]']) {
      const query = new RegExp(source, 'v');
      expectHits(index, query, {}, naiveMatches(documents, query));
    }
  });
});

describe('on texts of many blocks', () => {
  const random = seededRandom(7);
  const mutated = (bytes, changes, alphabet) => {
    const copy = Buffer.from(bytes);
    for (let i = 0; i < changes; i++)
      copy[random(copy.length)] = alphabet.charCodeAt(random(alphabet.length));
    return copy;
  };
  const unique = randomBytes(30_000, 4).map((byte) => 'ACGT'.charCodeAt(byte - 97));
  const repeats = Array.from({ length: 150 }, () => mutated(unique.subarray(0, 60), 2, 'ACGTNacgt'));
  const genome = [
    unique,
    Buffer.concat(repeats),
    Buffer.from(unique.subarray(500, 4000).toString().toLowerCase()),
  ];

  function naiveReads(read, mismatches) {
    const reverse = read
      .toReversed()
      .map((byte) => 'TGCA'.charCodeAt('ACGT'.indexOf(String.fromCharCode(byte))));
    const hits = [];
    for (const [document, text] of genome.entries()) {
      for (let offset = 0; offset + read.length <= text.length; offset++) {
        for (const bases of [read, reverse]) {
          let errors = 0;
          for (let i = 0; i < bases.length && errors <= mismatches; i++)
            errors += (text[offset + i] & ~32) !== bases[i];
          if (errors <= mismatches)
            hits.push({ document, offset, length: read.length, errors, strand: bases === read ? '+' : '-' });
        }
      }
    }
    return hits;
  }

  test.each([0, 1, 2, 3])('reads with %i mismatches, alone and in a batch', async (mismatches) => {
    using index = await FmIndex.build(genome, { blockSize: 256 });
    const reads = Array.from({ length: 40 }, (_, i) => {
      const start = random(i % 3 === 0 ? 20 : 5000);
      return mutated(unique.subarray(start, start + 9 + random(i % 2 ? 14 : 70)), random(4), 'ACGT');
    });
    const matching = { dna: true, mismatches };
    const expected = reads.map((read) => naiveReads(read, mismatches));
    expect(await index.locateMany(reads, matching)).toEqual(expected);
    expect([...index.countMany(reads, matching)]).toEqual(expected.map((hits) => hits.length));
    expect(await index.locateMany(reads, { ...matching, limit: 3 })).toEqual(
      reads.map((read) => index.locate(read, { ...matching, limit: 3 })),
    );
  });

  const lines = Buffer.from(wordyText(300_000).map((byte) => (byte === 32 && random(300) === 0 ? 10 : byte)));
  const prose = [lines.subarray(0, 200_000), Buffer.alloc(0), lines.subarray(200_000)];
  const word = lines
    .toString()
    .split(' ')
    .find((each) => each.length > 5 && naiveLocate(prose, each).length > 20);

  // For each of these, V8's match at a position is the longest.
  const sources = [
    `\\w+ ${word}`,
    `^.*${word}`,
    `${word}.*$`,
    `\\b(?:${word}|zq)\\b[^q]*`,
    '[a-m]{3} [a-m]+\\b',
  ];
  test.each([...sources.entries()])('expression %i, with long matches', async (_, source) => {
    const expected = prose.flatMap((text, document) =>
      [...text.toString().matchAll(new RegExp(`(?=(${source}))`, 'gm'))].map((match) => ({
        document,
        offset: match.index,
        length: match[1].length,
        errors: 0,
      })),
    );
    expect(expected.length).toBeGreaterThan(5);
    using index = await FmIndex.build(prose);
    for (const plan of PLANS) {
      const hits = index.locate(new RegExp(source, 'm'), forcing(plan));
      expect(JSON.stringify(hits) === JSON.stringify(expected), plan).toBe(true);
    }
  });

  test('thousands of patterns in any case, in every form of call', async () => {
    const mixed = prose.map((text) => text.map((byte) => (byte > 96 && random(6) === 0 ? byte - 32 : byte)));
    using index = await FmIndex.build(mixed);
    using lower = await FmIndex.build(prose);
    const patterns = Array.from({ length: 5000 }, () => {
      const start = random(lines.length);
      return lines.toString('latin1', start, start + random(2) * (7 + random(20)));
    });
    const upper = patterns.map((pattern) => pattern.toUpperCase());
    const counts = lower.countMany(patterns);
    expect(index.countMany(upper, { ignoreCase: true })).toEqual(counts);
    expect(await index.countManyAsync(upper, { ignoreCase: true })).toEqual(counts);
    // More than one job of a call that blocks.
    const repeated = (list) => Array.from({ length: 28 }, () => [...list]).flat();
    expect(index.countMany(repeated(upper), { ignoreCase: true }).join()).toBe(repeated(counts).join());
    const some = patterns.slice(0, 300);
    const places = (lists) =>
      lists.map((hits) => hits.map(({ document, offset }) => `${document}:${offset}`).join());
    expect(places(await index.locateMany(some, { ignoreCase: true }))).toEqual(
      places(some.map((pattern) => naiveLocate(prose, pattern))),
    );
  });
});

describe('over several files', () => {
  const documents = ['The cat, the CAT', '', 'thé cot sat', 'ACGTTcat', 'concatenate the', 'Cat'].map(
    (text) => Buffer.from(text),
  );
  const queries = [
    ['cat', { ignoreCase: true }],
    ['cat', { mismatches: 1 }],
    ['cat', { edits: 1 }],
    ['AAT', { dna: true, mismatches: 1 }],
    [/\b\w+t\b/, {}],
  ];

  async function openParts() {
    const paths = ['a.fmi', 'b.fmi'].map((name) => join(scratchFolder(), name));
    (await FmIndex.build(documents.slice(0, 3), { path: paths[0] })).close();
    (await FmIndex.build(documents.slice(3), { path: paths[1], variant: 'fixed-block-rrr' })).close();
    return FmIndex.open(paths);
  }

  test.each(queries)(
    '%s %o: pages give each hit once, and search gives its text',
    async (query, matching) => {
      using index = await openParts();
      const expected = naiveMatches(documents, query, matching);
      const pages = [];
      for (let skip = 0; skip < expected.length + 2; skip += 2)
        pages.push(...(await index.locateAsync(query, { ...matching, skip, limit: 2 })));
      expect(pages.sort(byPlace)).toEqual(expected);
      expect(await index.countAsync(query, matching)).toBe(expected.length);
      const found = index.search(query, { ...matching, context: 100 });
      expect(found).toEqual(
        expected.map((hit) => {
          const text = documents[hit.document];
          const end = hit.offset + hit.length;
          const [before, match, after] = [[0, hit.offset], [hit.offset, end], [end]].map((cut) =>
            text.toString('utf8', ...cut),
          );
          return { ...hit, name: undefined, before, match, after };
        }),
      );
      expect(await index.searchAsync(query, { ...matching, context: 100 })).toEqual(found);
    },
  );

  test('a batch may mix strings and regular expressions, and exact hits have no details', async () => {
    using index = await openParts();
    const batch = ['cat', /c.t/i, '', Buffer.from('the'), /^$/];
    const expected = batch.map((query) =>
      query instanceof RegExp ? naiveMatches(documents, query) : naiveLocate(documents, Buffer.from(query)),
    );
    expect(await index.locateMany(batch)).toStrictEqual(expected);
    expect([...index.countMany(batch)]).toEqual(expected.map((hits) => hits.length));
    expect(await index.countManyAsync(batch)).toEqual(index.countMany(batch));
    expect(await index.countAsync('cat')).toBe(expected[0].length);
  });
});
