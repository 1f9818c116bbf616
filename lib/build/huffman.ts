import { SYMBOLS } from '../addon/binding';

// A symbol and its count as one number, so that a plain numeric sort orders them, ties included.
const SYMBOL_SPAN = 512;

// Scratch space: a superblock needs over a hundred codes, and allocating would cost more than they do.
const keys = new Float64Array(SYMBOLS);
const weights = new Float64Array(SYMBOLS + 1);
const merged = new Float64Array(SYMBOLS);
const parents = new Uint16Array(2 * SYMBOLS);
const depths = new Uint16Array(2 * SYMBOLS);

type Counts = Int32Array | Float64Array;

/** Most blocks have so few symbols that the call to the built-in sort would cost more than the sorting. */
const MOST_FOR_INSERTION = 48;

function sortByInsertion(size: number): void {
  for (let next = 1; next < size; next++) {
    const key = keys[next];
    let place = next;
    for (; place > 0 && keys[place - 1] > key; place--) keys[place] = keys[place - 1];
    keys[place] = key;
  }
}

/** Fills `keys` and `weights` in ascending order, and returns how many symbols occur. */
function sortSymbols(counts: Counts): number {
  let size = 0;
  for (let symbol = 0; symbol < SYMBOLS; symbol++) {
    keys[size] = counts[symbol] * SYMBOL_SPAN + symbol;
    size += +(counts[symbol] > 0);
  }
  if (size > MOST_FOR_INSERTION) keys.subarray(0, size).sort();
  else sortByInsertion(size);
  for (let i = 0; i < size; i++) weights[i] = Math.floor(keys[i] / SYMBOL_SPAN);
  return size;
}

/** The symbols that occur, lightest first. Valid until the next call into this file. */
export function sortedWeights(counts: Counts): {
  size: number;
  weights: Float64Array;
  symbolAt(i: number): number;
} {
  return { size: sortSymbols(counts), weights, symbolAt };
}

function symbolAt(i: number): number {
  return keys[i] - Math.floor(keys[i] / SYMBOL_SPAN) * SYMBOL_SPAN;
}

/** Huffman's merging, with two queues. Fills `parents`, leaves first, and returns the total of the code lengths. */
function mergeLightest(size: number): number {
  weights[size] = Number.POSITIVE_INFINITY;
  let bits = 0;
  for (let made = 0, leaf = 0, inner = 0; made < size - 1; made++) {
    let weight = 0;
    for (let child = 0; child < 2; child++) {
      if (inner === made || weights[leaf] <= merged[inner]) {
        weight += weights[leaf];
        parents[leaf++] = size + made;
      } else {
        weight += merged[inner];
        parents[size + inner++] = size + made;
      }
    }
    merged[made] = weight;
    bits += weight;
  }
  return bits;
}

const packages = [new Float64Array(2 * SYMBOLS), new Float64Array(2 * SYMBOLS)];
const leavesAmongFirst: Uint16Array[] = [];

/** The best lengths under a limit, by package-merge. Fills `depths`. */
function limitDepths(size: number, limit: number): void {
  const wanted = 2 * size - 2;
  let items = 0;
  for (let level = 0; level < limit; level++) {
    const below = packages[level % 2];
    const here = packages[1 - (level % 2)];
    leavesAmongFirst[level] ??= new Uint16Array(2 * SYMBOLS + 1);
    const leaves = leavesAmongFirst[level];
    const pairs = items >> 1;
    items = Math.min(wanted, size + pairs);
    for (let item = 0, leaf = 0; item < items; item++) {
      const pair = item - leaf;
      const packed = pair < pairs ? below[2 * pair] + below[2 * pair + 1] : Number.POSITIVE_INFINITY;
      here[item] = weights[leaf] <= packed ? weights[leaf++] : packed;
      leaves[item + 1] = leaf;
    }
  }
  depths.fill(0, 0, size);
  for (let level = limit - 1, taken = wanted; level >= 0; level--) {
    const leaves = leavesAmongFirst[level][taken];
    for (let leaf = 0; leaf < leaves; leaf++) depths[leaf]++;
    taken = 2 * (taken - leaves);
  }
}

/** How many symbols occur, and how many bits an unlimited Huffman code spends on them. */
export function huffmanCost(counts: Counts): { symbols: number; bits: number } {
  const symbols = sortSymbols(counts);
  return { symbols, bits: mergeLightest(symbols) };
}

/** Optimal code lengths of at most `limit`, for each symbol. A lone symbol has length 0. */
export function huffmanLengths(
  counts: Counts,
  limit: number,
  lengths: Uint8Array = new Uint8Array(SYMBOLS),
): Uint8Array {
  const size = sortSymbols(counts);
  if (size < 2) return lengths;
  mergeLightest(size);
  depths[2 * size - 2] = 0;
  for (let node = 2 * size - 3; node >= 0; node--) depths[node] = depths[parents[node]] + 1;
  // The lightest symbol is the deepest.
  if (depths[0] > limit) limitDepths(size, limit);
  for (let i = 0; i < size; i++) lengths[symbolAt(i)] = depths[i];
  return lengths;
}
