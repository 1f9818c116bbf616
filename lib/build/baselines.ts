// The paper's three baselines. They need the whole BWT at once, so they are built directly or not at all.

import { native, type Segments } from '../addon/binding';
import {
  BLOCK_HEADER_BITS,
  BLOCK_HEADER_BITS_PER_SYMBOL,
  BLOCKS_PER_SUPERBLOCK,
  LARGEST_BLOCK_SHIFT,
  LARGEST_SUPERBLOCK_SHIFT,
  LONGEST_TREE_CODE,
  Section,
} from '../format/layout';
import { Pacer } from '../support/pacer';
import { inOrder } from '../support/scheduling';
import { BINARY_TREES, shapeBlocks } from './block-sizing';
import { huffmanLengths } from './huffman';
import { usesRrr } from './settings';
import { evenSlices, type PassContext, writeSuperblocks } from './superblocks';

const LONGEST_TREE = 2 ** LARGEST_BLOCK_SHIFT;
/** The share of the phase that the long native job takes, for the estimate of the time left. */
const NATIVE_SHARE = 0.85;

async function writeSegments(
  { writer, supervisor }: PassContext,
  section: Section,
  { segments }: Segments,
): Promise<void> {
  const pacer = new Pacer(supervisor.signal);
  try {
    for (let index = 0; ; index++) {
      const segment = native.takeSegment(segments, index);
      if (!segment) return;
      await writer.add(section, segment);
      await pacer.breathe();
    }
  } finally {
    native.release(segments);
  }
}

async function writeSamples(context: PassContext): Promise<void> {
  const { pass, shape, threads, writer, supervisor } = context;
  if (shape.sampleRate === 0) return;
  const { count, slice } = evenSlices(context, shape.superblockShift);
  await supervisor.run((control) =>
    inOrder(
      count,
      threads,
      (index) =>
        native.readRows(control, pass, slice(index).begin, slice(index).end, new Uint32Array(), true),
      ({ source, samples }) => {
        native.release(source);
        return writer.add(Section.samples, samples);
      },
    ),
  );
}

/** `ssa` and `ssa-rrr`: one Huffman-shaped tree. */
export async function writeWholeTree(context: PassContext, symbolCounts: Float64Array): Promise<void> {
  const { pass, shape, writer, supervisor } = context;
  const codeLengths = huffmanLengths(symbolCounts, LONGEST_TREE_CODE);
  await writer.add(Section.shape, codeLengths);
  const bits = await supervisor.run(
    (control) => native.packWholeTree(control, pass, codeLengths, usesRrr(shape.variant)),
    NATIVE_SHARE,
  );
  writer.addBitSizes(bits);
  await writeSegments(context, Section.tree, bits);
  await writeSamples(context);
}

/** The first row of each tree, and the number of rows. A long context block is stored as several trees. */
function cutIntoTrees(contexts: Uint32Array, rows: number): Uint32Array {
  const edges = new Uint32Array(contexts.length + Math.ceil(rows / LONGEST_TREE) + 1);
  let count = 0;
  for (let i = 0; i < contexts.length; i++) {
    for (let row = contexts[i]; row < (contexts[i + 1] ?? rows); row += LONGEST_TREE) edges[count++] = row;
  }
  edges[count++] = rows;
  return edges.subarray(0, count);
}

/** Gathers trees into superblocks. The table holds, for each edge, its row and its place. */
function groupTrees(edges: Uint32Array): { firstTrees: number[]; table: Uint32Array } {
  const firstTrees = [0];
  const table = new Uint32Array(2 * edges.length);
  for (let tree = 0, first = 0; tree < edges.length; tree++) {
    const isFull =
      tree - first === BLOCKS_PER_SUPERBLOCK ||
      edges[tree + 1] - edges[first] > 2 ** LARGEST_SUPERBLOCK_SHIFT;
    if (isFull || tree === edges.length - 1) {
      first = tree;
      firstTrees.push(tree);
    }
    table[2 * tree] = edges[tree];
    table[2 * tree + 1] = (firstTrees.length - 1) * BLOCKS_PER_SUPERBLOCK + tree - first;
  }
  return { firstTrees, table };
}

/** `affmi`: the optimal context blocks, a tree for each, and a bitvector that marks where they start. */
export async function writeContextBlocks(context: PassContext, stackBytes: number): Promise<void> {
  const { rows, writer, supervisor } = context;
  const contexts = await supervisor.run(
    (control) =>
      native.contextBlocks(
        control,
        context.sorted,
        BLOCK_HEADER_BITS,
        BLOCK_HEADER_BITS_PER_SYMBOL,
        LONGEST_TREE,
        stackBytes,
      ),
    NATIVE_SHARE,
  );
  const edges = cutIntoTrees(contexts, rows);
  const { firstTrees, table } = groupTrees(edges);
  await writer.add(Section.shape, new Uint8Array(table.buffer));
  const boundaries = await supervisor.run((control) =>
    native.packBoundaries(control, edges.subarray(0, -1), rows),
  );
  await writeSegments(context, Section.boundaries, boundaries);
  await writeSuperblocks(context, {
    count: firstTrees.length - 1,
    withSamples: false,
    slice(superblock) {
      const [first, after] = firstTrees.slice(superblock, superblock + 2);
      const unitStarts = edges.subarray(first, after).map((row) => row - edges[first]);
      return { begin: edges[first], end: edges[after], unitStarts };
    },
    plan: (counts) => ({ blockShift: 0, unitsPerBlock: 1, codeLengths: shapeBlocks(counts, BINARY_TREES) }),
  });
  await writeSamples(context);
}
