import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BitVector, bwt, entropy, inverseBwt, suffixArray, WaveletTree } from '../../lib';
import { entropyBits, naiveSuffixArray } from '../support/oracle';
import { randomBytes, seededRandom, texts, wordyText } from '../support/texts';

describe('suffixArray and bwt', () => {
  test("the paper's BANANA", () => {
    expect([...suffixArray('BANANA')]).toEqual([5, 3, 1, 0, 4, 2]);
    expect(bwt('BANANA')).toEqual({ bytes: Buffer.from('ANNBAA'), primaryIndex: 4 });
    expect(inverseBwt(bwt('BANANA')).toString()).toBe('BANANA');
  });

  test('equal a naive sort, and invert', () => {
    fc.assert(
      fc.property(texts(700), (text) => {
        const expected = naiveSuffixArray(text);
        expect([...suffixArray(text)]).toEqual(expected);
        const rows = [text.length, ...expected];
        const bytes = Buffer.from(rows.filter((start) => start > 0).map((start) => text[start - 1]));
        expect(bwt(text)).toEqual({ bytes, primaryIndex: rows.indexOf(0) });
        expect(inverseBwt(bwt(text))).toEqual(text);
      }),
      { numRuns: 300 },
    );
  });

  const fibonacci = (length) => {
    let [shorter, longer] = ['b', 'a'];
    while (longer.length < length) [shorter, longer] = [longer, longer + shorter];
    return Buffer.from(longer);
  };
  const zigzag = randomBytes(300_000, 256).map((byte, i) => (i % 2 ? byte | 128 : byte & 127));

  test.each([
    ['words', wordyText(600_000)],
    ['random bytes', randomBytes(300_000, 256)],
    [
      'long runs',
      Buffer.concat(Array.from(randomBytes(20_000, 256), (byte) => Buffer.alloc(1 + (byte % 19), byte % 5))),
    ],
    ['an LMS position at every second byte', zigzag],
    ['a Fibonacci word', fibonacci(300_000)],
    ['one file many times', Buffer.alloc(400_000, wordyText(3001))],
  ])('sorts %s', (_, text) => {
    // Linear check: neighbours are ordered by their first byte, and then as their next suffixes are.
    const sorted = suffixArray(text);
    const rank = new Int32Array(text.length + 1);
    for (let i = 0; i < sorted.length; i++) rank[sorted[i]] = i + 1;
    expect(rank.indexOf(0)).toBe(text.length);
    const outOfOrder = sorted.findIndex(
      (b, i) => i > 0 && (text[sorted[i - 1]] - text[b] || rank[sorted[i - 1] + 1] - rank[b + 1]) >= 0,
    );
    expect(outOfOrder).toBe(-1);
  });

  test('what is no transform is refused', () => {
    expect(() => inverseBwt({ bytes: Buffer.from('ab'), primaryIndex: 1 })).toThrow(
      /no text has these bytes/,
    );
    expect(() => inverseBwt({ bytes: Buffer.from('ab'), primaryIndex: 3 })).toThrow(RangeError);
    expect(() => inverseBwt('ab')).toThrow(TypeError);
  });
});

describe.each(['plain', 'rrr'])('with %s bits', (coding) => {
  test.each([0, 1, 62, 63, 64, 239, 240, 2268, 70_000, 2 ** 21, 2 ** 21 + 5000])(
    'a BitVector of %i equals a running count',
    (length) => {
      // The density sweeps from none to all, so that every RRR class occurs.
      const random = seededRandom(length);
      const bits = Uint8Array.from({ length }, (_, i) => +(random(70) + 1 < ((i >> 7) + 35) % 73));
      const vector = new BitVector(bits, { coding });
      let ones = 0;
      const wrong = bits.findIndex((bit, i) => {
        ones += bit;
        if (i > 70_000 && i < length - 6000 && i % 101 !== 0) return false;
        return (
          vector.access(i) !== bit || vector.rank(1, i + 1) !== ones || vector.rank(0, i + 1) !== i + 1 - ones
        );
      });
      expect(wrong).toBe(-1);
      expect([vector.length, vector.rank(1, 0), vector.rank(1, length)]).toEqual([length, 0, ones]);
      expect(() => vector.access(length)).toThrow(RangeError);
    },
  );

  test.each(['huffman', 'balanced'])('a %s WaveletTree equals a scan', (shape) => {
    fc.assert(
      fc.property(texts(600), fc.nat(255), (text, other) => {
        const tree = new WaveletTree(text, { shape, coding });
        expect(Buffer.from(Array.from(text.keys(), (i) => tree.access(i)))).toEqual(text);
        for (const byte of [other, 0, 97, text[0] ?? 1]) {
          let seen = 0;
          const expected = [0, ...Array.from(text, (value) => (value === byte ? ++seen : seen))];
          expect(expected.map((_, i) => tree.rank(byte, i))).toEqual(expected);
        }
      }),
      { numRuns: 40 },
    );
  });
});

test('the Huffman shape and RRR each make skewed data smaller', () => {
  const text = randomBytes(200_000, 256).map((byte, i) => (i % 50 ? 32 : byte));
  const [balanced, huffman, rrr] = [{ shape: 'balanced' }, {}, { coding: 'rrr' }].map(
    (options) => new WaveletTree(text, options).byteLength,
  );
  expect(balanced).toBeGreaterThan(text.length);
  expect(huffman).toBeLessThan(balanced / 5);
  expect(rrr).toBeLessThan(huffman / 2);
});

describe('entropy', () => {
  const contextAt = (text, start, k) =>
    Array.from({ length: k }, (_, i) => text[(start + i) % text.length]).join();
  const totalBits = (text) => text.length * entropy(text, 0);
  const cutAt = (text, edges) => edges.slice(1).map((end, i) => text.subarray(edges[i], end));
  const sum = (blocks) => blocks.reduce((bits, block) => bits + totalBits(block), 0);

  test('equals the definition, with cyclic contexts that follow the symbol', () => {
    fc.assert(
      fc.property(texts(150), fc.nat(12), (text, k) => {
        const byContext = new Map();
        for (const [i, byte] of text.entries()) {
          const context = contextAt(text, i + 1, k);
          byContext.set(context, [...(byContext.get(context) ?? []), byte]);
        }
        const bits = [...byContext.values()].reduce((total, symbols) => total + entropyBits(symbols), 0);
        expect(entropy(text, k)).toBeCloseTo(text.length ? bits / text.length : 0, 9);
      }),
    );
  });

  test('first lemma: the context blocks of the BWT add up to the k-th order entropy', () => {
    fc.assert(
      fc.property(texts(200), fc.nat(5), (given, k) => {
        const body = given.map((byte) => byte || 2);
        const text = Buffer.concat([body, Buffer.of(0)]);
        const { bytes, primaryIndex } = bwt(body);
        const last = Buffer.concat([
          bytes.subarray(0, primaryIndex),
          Buffer.of(0),
          bytes.subarray(primaryIndex),
        ]);
        const contexts = Array.from(suffixArray(text), (start) => contextAt(text, start, k));
        const edges = [...contexts.keys()].filter((row) => contexts[row] !== contexts[row - 1]);
        expect(edges.length).toBeLessThanOrEqual(new Set(text).size ** k);
        expect(sum(cutAt(last, [...edges, last.length]))).toBeCloseTo(text.length * entropy(text, k), 7);
      }),
    );
  });

  test('second lemma: joining two strings costs between nothing and a bit for each symbol', () => {
    const mixing = (x, y) => entropyBits([...Array(x).fill(0), ...Array(y).fill(1)]);
    const occurrences = (text, byte) => text.filter((value) => value === byte).length;
    fc.assert(
      fc.property(texts(100), texts(100), (x, y) => {
        const joined = Buffer.concat([x, y]);
        const cost = totalBits(joined) - totalBits(x) - totalBits(y);
        const saved = [...new Set(joined)].reduce(
          (bits, byte) => bits + mixing(occurrences(x, byte), occurrences(y, byte)),
          0,
        );
        expect(cost).toBeCloseTo(mixing(x.length, y.length) - saved, 7);
        expect(cost).toBeGreaterThan(-1e-7);
        expect(cost).toBeLessThan(joined.length + 1e-7);
      }),
    );
  });

  test('third lemma: fixed blocks cost at most a block more for each cut of any partition', () => {
    fc.assert(
      fc.property(
        texts(400),
        fc.array(fc.nat(400), { maxLength: 6 }),
        fc.integer({ min: 1, max: 60 }),
        (text, cuts, size) => {
          const arbitrary = cutAt(text, [0, ...cuts.sort((a, b) => a - b), 400]);
          const fixed = cutAt(
            text,
            Array.from({ length: Math.ceil(text.length / size) + 1 }, (_, i) => i * size),
          );
          expect(sum(fixed)).toBeLessThan(sum(arbitrary) + cuts.length * size + 1e-7);
        },
      ),
    );
  });
});
