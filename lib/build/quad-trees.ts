// Huffman codes with four branches at each node, under a root that has two or four. Lengths are in bits, so
// they are all odd under a binary root and all even otherwise.
import { SYMBOLS } from '../addon/binding';
import { LONGEST_BLOCK_CODE } from '../format/layout';
import { sortedWeights } from './huffman';

/** Bits of the file that a place takes in each string, with its share of the rank counters. */
const DIGIT_BITS = 512 / 232;
const BIT_BITS = 256 / 240;
/** What a level is charged on top, for each row: it is a cache line that some query must read. */
const LEVEL_BITS = 0.25;
const HEAD_BITS = 512;
const NODES_IN_HEAD = 2;
const NODE_BITS = 128;
const NODES_NAMED_IN_HEAD = 6;
const NODE_NAMES_BITS = 32;

// Scratch space. Leaves come first in `parents` and `lengthOf`, lightest first, and the nodes follow them.
const merged = new Float64Array(SYMBOLS);
const parents = new Uint16Array(2 * SYMBOLS);
const lengthOf = new Uint8Array(2 * SYMBOLS);

interface Tree {
  rootBits: 1 | 2;
  nodes: number;
  cost: number;
}

/** Huffman's merging, with two queues. The first node takes what is left over, so that all others are full. */
function merge(weights: Float64Array, size: number, rootBits: 1 | 2): Tree {
  const rootChildren = Math.min(size, 2 * rootBits);
  const nodes = 1 + Math.ceil((size - rootChildren) / 3);
  weights[size] = Number.POSITIVE_INFINITY;
  let cost =
    HEAD_BITS +
    NODE_BITS * Math.max(0, nodes - NODES_IN_HEAD) +
    NODE_NAMES_BITS * Math.max(0, nodes - NODES_NAMED_IN_HEAD);
  for (let made = 0, leaf = 0, inner = 0; made < nodes; made++) {
    const isRoot = made === nodes - 1;
    const children = isRoot ? rootChildren : made > 0 ? 4 : 2 + ((size - rootChildren - 1) % 3);
    let weight = 0;
    for (let child = 0; child < children; child++) {
      if (inner === made || weights[leaf] <= merged[inner]) {
        weight += weights[leaf];
        parents[leaf++] = size + made;
      } else {
        weight += merged[inner];
        parents[size + inner++] = size + made;
      }
    }
    merged[made] = weight;
    cost += weight * (LEVEL_BITS + (isRoot && rootBits === 1 ? BIT_BITS : DIGIT_BITS));
  }
  return { rootBits, nodes, cost };
}

function cheaperTree(weights: Float64Array, size: number): Tree {
  const binary = merge(weights, size, 1);
  const quad = merge(weights, size, 2);
  return binary.cost < quad.cost ? binary : quad;
}

export function quadTreeCost(histogram: Int32Array): number {
  const { size, weights } = sortedWeights(histogram);
  return size < 2 ? HEAD_BITS : cheaperTree(weights, size).cost;
}

/** A lone symbol has length 0. */
export function quadCodeLengths(histogram: Int32Array, lengths: Uint8Array): void {
  const { size, weights, symbolAt } = sortedWeights(histogram);
  if (size < 2) return;
  const { rootBits } = cheaperTree(weights, size);
  // A tree that is too deep gets flatter as its rarest symbols are taken for commoner than they are.
  for (let lightest = 2; ; lightest *= 2) {
    const root = size + merge(weights, size, rootBits).nodes - 1;
    for (let item = root - 1; item >= 0; item--) {
      lengthOf[item] = parents[item] === root ? rootBits : lengthOf[parents[item]] + 2;
    }
    if (lengthOf[0] <= LONGEST_BLOCK_CODE) break;
    for (let i = 0; weights[i] < lightest; i++) weights[i] = lightest;
  }
  for (let i = 0; i < size; i++) lengths[symbolAt(i)] = lengthOf[i];
}
