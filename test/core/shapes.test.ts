import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { native, SYMBOLS } from '../../lib/addon/binding';
import { huffmanLengths } from '../../lib/build/huffman';
import { quadCodeLengths } from '../../lib/build/quad-trees';
import { entropyBits } from '../support/oracle';

describe('length-limited Huffman codes', () => {
  /** Tries every way to spend the code space, heaviest symbol first. */
  function leastBits(weights, limit, space = 2 ** limit, shortest = 1) {
    if (weights.length === 0) return 0;
    let least = Number.POSITIVE_INFINITY;
    for (let length = shortest; length <= limit; length++) {
      const left = space - 2 ** (limit - length);
      if (left >= 0)
        least = Math.min(least, weights[0] * length + leastBits(weights.slice(1), limit, left, length));
    }
    return least;
  }

  test('are complete, within the limit, and as short as any', () => {
    const weight = fc.nat(12).chain((power) => fc.integer({ min: 1, max: 2 ** power }));
    fc.assert(
      fc.property(
        fc.array(weight, { minLength: 2, maxLength: 12, size: 'max' }),
        fc.integer({ min: 4, max: 7 }),
        (weights, limit) => {
          const counts = new Int32Array(SYMBOLS);
          counts.set(weights, SYMBOLS - weights.length);
          const lengths = [...huffmanLengths(counts, limit).subarray(SYMBOLS - weights.length)];
          expect(Math.max(...lengths)).toBeLessThanOrEqual(limit);
          expect(lengths.reduce((space, length) => space + 2 ** -length, 0)).toBe(1);
          const bits = lengths.reduce((total, length, i) => total + length * weights[i], 0);
          expect(bits).toBe(
            leastBits(
              weights.toSorted((a, b) => b - a),
              limit,
            ),
          );
        },
      ),
      { numRuns: 300 },
    );
  });
});

describe('codes for quad trees', () => {
  /** Weights from all alike to ever doubling, which needs the limit on lengths. */
  const histograms = fc.tuple(fc.integer({ min: 2, max: SYMBOLS }), fc.nat(12)).chain(([size, spread]) =>
    fc.array(
      fc.nat(spread).map((power) => 2 ** power),
      { minLength: size, maxLength: size },
    ),
  );

  function lengthsOf(weights) {
    const counts = new Int32Array(SYMBOLS);
    counts.set(weights);
    const lengths = new Uint8Array(SYMBOLS);
    quadCodeLengths(counts, lengths);
    return [...lengths.subarray(0, weights.length)];
  }

  test('form a prefix code of one parity, within the limit, and shortest for the commonest symbol', () => {
    const steep = Array.from({ length: 15 }, (_, power) => Array(3).fill(3 ** power)).flat();
    fc.assert(
      fc.property(histograms, (weights) => {
        const lengths = lengthsOf(weights);
        expect(new Set(lengths.map((length) => length % 2)).size).toBe(1);
        expect(Math.max(...lengths)).toBeLessThanOrEqual(11);
        expect(lengths.reduce((space, length) => space + 2 ** -length, 0)).toBeLessThanOrEqual(1);
        expect(lengths[weights.lastIndexOf(Math.max(...weights))]).toBe(Math.min(...lengths));
      }),
      { examples: [[steep]] },
    );
  });

  test.each([
    ['four alike are flat', [9, 8, 8, 9], [2, 2, 2, 2]],
    ['two need only bits', [5, 3], [1, 1]],
    ['one that dominates gets a binary root', [900, 9, 9, 9, 9], [1, 3, 3, 3, 3]],
    ['the rarest share a node', [30, 30, 30, 9, 9], [2, 2, 2, 4, 4]],
  ])('%s', (_, weights, lengths) => {
    expect(lengthsOf(weights)).toEqual(lengths);
  });
});

describe('the partition into context blocks', () => {
  const LONGEST_TREE = 8;

  async function partition(text, header, perSymbol) {
    const control = native.createControl();
    const chunk = native.createChunk();
    native.addText(chunk, Buffer.from(text), new Uint32Array());
    const { sorted } = await native.sortChunk(control, chunk, undefined, { threads: 1, keptRate: 1 });
    return [...(await native.contextBlocks(control, sorted, header, perSymbol, LONGEST_TREE, 2 ** 20))];
  }

  /** A row for each prefix: its context read backward, and the symbol that follows. */
  function rowsOf(text) {
    const rows = Array.from({ length: text.length + 1 }, (_, end) => ({
      context: `${[...text.slice(0, end)].reverse().join('')}$`,
      symbol: text[end] ?? '$',
    }));
    return rows.sort((a, b) => (a.context < b.context ? -1 : 1));
  }

  const startsAtDepth = (rows, from, to, depth) =>
    [...rows.keys()]
      .slice(from, to)
      .filter(
        (row) => row === from || rows[row].context.slice(0, depth) !== rows[row - 1].context.slice(0, depth),
      );

  /** Every cover of the rows by nodes of the suffix tree, as lists of first rows. */
  function everyCover(rows, from, to, depth = 1) {
    if (to - from === 1) return [[from]];
    const starts = startsAtDepth(rows, from, to, depth);
    if (starts.length === 1) return everyCover(rows, from, to, depth + 1);
    const children = starts.map((start, i) => everyCover(rows, start, starts[i + 1] ?? to, depth + 1));
    return [
      [from],
      ...children.reduce((covers, child) =>
        covers.flatMap((left) => child.map((right) => [...left, ...right])),
      ),
    ];
  }

  function costOf(rows, starts, header, perSymbol) {
    return starts.reduce((cost, start, i) => {
      const symbols = rows.slice(start, starts[i + 1]).map((row) => row.symbol);
      const distinct = new Set(symbols).size;
      const headers = Math.ceil(symbols.length / LONGEST_TREE) * (header + perSymbol * distinct);
      return cost + headers + (distinct > 1 ? Math.max(entropyBits(symbols), symbols.length) : 0);
    }, 0);
  }

  const strings = (maxLength) =>
    fc.string({ unit: fc.constantFrom('a', 'b', 'c', 'abc'), maxLength, size: 'max' });

  test('is the cheapest of all', async () => {
    await fc.assert(
      fc.asyncProperty(strings(13), fc.nat(4), fc.nat(2), async (text, header, perSymbol) => {
        const rows = rowsOf(text);
        const covers = everyCover(rows, 0, rows.length);
        const found = await partition(text, header, perSymbol);
        expect(covers.map(String)).toContain(String(found));
        const least = covers.reduce(
          (best, cover) => Math.min(best, costOf(rows, cover, header, perSymbol)),
          Number.POSITIVE_INFINITY,
        );
        expect(costOf(rows, found, header, perSymbol)).toBeCloseTo(least, 7);
      }),
    );
  });

  test('is no worse than any fixed context length', async () => {
    await fc.assert(
      fc.asyncProperty(strings(150), fc.nat(8), fc.nat(3), async (text, header, perSymbol) => {
        const rows = rowsOf(text);
        const cost = costOf(rows, await partition(text, header, perSymbol), header, perSymbol);
        for (let k = 0; k < 8; k++) {
          expect(cost).toBeLessThan(
            costOf(rows, startsAtDepth(rows, 0, rows.length, k), header, perSymbol) + 1e-7,
          );
        }
      }),
      { numRuns: 40 },
    );
  });
});
