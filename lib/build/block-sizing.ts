// Fixed block compression boosting: the size of a superblock's blocks, and a Huffman shape for each block.
import { SYMBOLS } from '../addon/binding';
import {
  BLOCK_HEADER_BITS,
  BLOCK_HEADER_BITS_PER_SYMBOL,
  LARGEST_BLOCK_SHIFT,
  LONGEST_BLOCK_CODE,
} from '../format/layout';
import { huffmanCost, huffmanLengths } from './huffman';

/**
 * What one bit of a tree weighs against one bit of a header. A plain bit takes 16/15 of a bit in the
 * file, and is also a rank that some query must do. RRR squeezes out most of what larger blocks add.
 */
const TREE_BIT_WEIGHT = { plain: 1.6, rrr: 0.3 };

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

function costOf(counts: Int32Array, weight: number): number {
  let cost = 0;
  for (const histogram of histogramsOf(counts)) {
    const { symbols, bits } = huffmanCost(histogram);
    cost += BLOCK_HEADER_BITS + BLOCK_HEADER_BITS_PER_SYMBOL * symbols + weight * bits;
  }
  return cost;
}

/**
 * The block size for one superblock, from the histograms of its smallest possible blocks. Small blocks
 * have shallower trees and more headers, so the size doubles for as long as the total falls.
 */
export function chooseBlocks(
  counts: Int32Array,
  shift: number,
  rrr: boolean,
): { counts: Int32Array; shift: number } {
  const weight = rrr ? TREE_BIT_WEIGHT.rrr : TREE_BIT_WEIGHT.plain;
  let best = { counts, shift, cost: costOf(counts, weight) };
  while (best.shift < LARGEST_BLOCK_SHIFT) {
    const doubled = mergePairs(best.counts);
    const cost = costOf(doubled, weight);
    if (cost >= best.cost) break;
    best = { counts: doubled, shift: best.shift + 1, cost };
  }
  return best;
}

/** The code lengths of each block, one after the other. */
export function shapeBlocks(counts: Int32Array): Uint8Array {
  const lengths = new Uint8Array(counts.length);
  for (const [block, histogram] of histogramsOf(counts).entries()) {
    huffmanLengths(histogram, LONGEST_BLOCK_CODE, lengths.subarray(block * SYMBOLS));
  }
  return lengths;
}
