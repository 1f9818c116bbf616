// Fixed block compression boosting: the size of a superblock's blocks, and a Huffman shape for each block.
import { SYMBOLS } from '../addon/binding';
import {
  BLOCK_HEADER_BITS,
  BLOCK_HEADER_BITS_PER_SYMBOL,
  LARGEST_BLOCK_SHIFT,
  LONGEST_BLOCK_CODE,
} from '../format/layout';
import { huffmanCost, huffmanLengths } from './huffman';
import { quadCodeLengths, quadTreeCost } from './quad-trees';

/** A kind of tree for a block, given the block's histogram. */
export interface Trees {
  /** In bits of the file. */
  cost(histogram: Int32Array): number;
  writeCodeLengths(histogram: Int32Array, lengths: Uint8Array): void;
}

/** What one bit of a tree weighs against one of a header: RRR squeezes out most of what larger blocks add. */
const RRR_BIT_WEIGHT = 0.3;

export const BINARY_TREES: Trees = {
  cost(histogram) {
    const { symbols, bits } = huffmanCost(histogram);
    return BLOCK_HEADER_BITS + BLOCK_HEADER_BITS_PER_SYMBOL * symbols + RRR_BIT_WEIGHT * bits;
  },
  writeCodeLengths: (histogram, lengths) => huffmanLengths(histogram, LONGEST_BLOCK_CODE, lengths),
};

export const QUAD_TREES: Trees = { cost: quadTreeCost, writeCodeLengths: quadCodeLengths };

function histogramsOf(counts: Int32Array): Int32Array[] {
  return Array.from({ length: counts.length / SYMBOLS }, (_, i) =>
    counts.subarray(i * SYMBOLS, (i + 1) * SYMBOLS),
  );
}

function mergePairs(counts: Int32Array): Int32Array {
  const blocks = counts.length / SYMBOLS;
  const pairs = new Int32Array(Math.ceil(blocks / 2) * SYMBOLS);
  for (let block = 0; block < blocks; block++) {
    const from = block * SYMBOLS;
    const to = (block >> 1) * SYMBOLS;
    for (let symbol = 0; symbol < SYMBOLS; symbol++) pairs[to + symbol] += counts[from + symbol];
  }
  return pairs;
}

function costOf(counts: Int32Array, trees: Trees): number {
  return histogramsOf(counts).reduce((cost, histogram) => cost + trees.cost(histogram), 0);
}

/**
 * The block size for one superblock, from the histograms of its smallest possible blocks. Small blocks
 * have shallower trees and more headers, so the size doubles for as long as the total falls.
 */
export function chooseBlocks(
  counts: Int32Array,
  shift: number,
  trees: Trees,
): { counts: Int32Array; shift: number } {
  let best = { counts, shift, cost: costOf(counts, trees) };
  while (best.shift < LARGEST_BLOCK_SHIFT) {
    const doubled = mergePairs(best.counts);
    const cost = costOf(doubled, trees);
    if (cost >= best.cost) break;
    best = { counts: doubled, shift: best.shift + 1, cost };
  }
  return best;
}

/** The code lengths of each block, one after the other. */
export function shapeBlocks(counts: Int32Array, trees: Trees): Uint8Array {
  const lengths = new Uint8Array(counts.length);
  for (const [block, histogram] of histogramsOf(counts).entries()) {
    trees.writeCodeLengths(histogram, lengths.subarray(block * SYMBOLS));
  }
  return lengths;
}
