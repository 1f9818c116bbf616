// The left-to-right pass from the BWT to the file. For each superblock: count (C++), choose the block
// size and the shapes (here), pack (C++), write. A few are in flight for each thread, and no more.

import {
  native,
  type Pass,
  type Rows,
  type SortedChunk,
  type SuperblockPlan,
  SYMBOLS,
} from '../addon/binding';
import type { IndexWriter } from '../format/index-writer';
import { BLOCKS_PER_SUPERBLOCK, Section } from '../format/layout';
import { inOrder, Limiter } from '../support/scheduling';
import { BINARY_TREES, chooseBlocks, QUAD_TREES, shapeBlocks } from './block-sizing';
import type { Supervisor } from './progress';
import { type Shape, usesQuadTrees, usesRrr } from './settings';

/** One pass over the rows of a BWT, and where its results go. */
export interface PassContext {
  pass: Pass;
  sorted: SortedChunk;
  rows: number;
  shape: Shape;
  threads: number;
  writer: IndexWriter;
  supervisor: Supervisor;
}

/** Rows that are counted in units, which start at these distances from `begin`. */
export interface Slice {
  begin: number;
  end: number;
  unitStarts: Uint32Array;
}

export interface SuperblockRecipe {
  count: number;
  slice(superblock: number): Slice;
  plan(unitCounts: Int32Array): Pick<SuperblockPlan, 'blockShift' | 'unitsPerBlock' | 'codeLengths'>;
  /** Otherwise the rows are read once more, for those. */
  withSamples: boolean;
}

/** Slices of one size. There is always a place for the row after the last, even in a slice of no rows. */
export function evenSlices(
  { rows, shape }: PassContext,
  unitShift: number,
): Pick<SuperblockRecipe, 'count' | 'slice'> {
  const size = 2 ** shape.superblockShift;
  return {
    count: Math.floor(rows / size) + 1,
    slice(superblock) {
      const begin = superblock * size;
      const units = (Math.min(rows - begin, size - 1) >> unitShift) + 1;
      const unitStarts = Uint32Array.from({ length: units }, (_, unit) => unit << unitShift);
      return { begin, end: Math.min(rows, begin + size), unitStarts };
    },
  };
}

function addCounts(before: Float64Array, { counts }: Rows): Float64Array {
  const after = before.slice();
  for (let unit = 0; unit < counts.length; unit += SYMBOLS) {
    for (let symbol = 0; symbol < SYMBOLS; symbol++) after[symbol] += counts[unit + symbol];
  }
  return after;
}

/** Returns how often each symbol was seen. */
export async function writeSuperblocks(
  context: PassContext,
  recipe: SuperblockRecipe,
): Promise<Float64Array> {
  const { pass, rows, shape, threads, writer, supervisor } = context;
  const quad = usesQuadTrees(shape.variant);
  // Where the addon's pool is limit enough, jobs wait there, and start with no turn of the event loop.
  const limiter = new Limiter(threads < native.quickThreads() ? threads : Number.POSITIVE_INFINITY);
  const startBytes = supervisor.bytes;
  let seen: Promise<Float64Array> = Promise.resolve(new Float64Array(SYMBOLS));
  await supervisor.run((control) =>
    inOrder(
      recipe.count,
      3 * threads,
      async (superblock) => {
        const { begin, end, unitStarts } = recipe.slice(superblock);
        const reading = limiter.run(() =>
          native.readRows(control, pass, begin, end, unitStarts, recipe.withSamples),
        );
        const seenBefore = seen;
        seen = Promise.all([seenBefore, reading]).then(([before, read]) => addCounts(before, read));
        // This task reports the failure.
        seen.catch(() => {});
        // Its own job first: a failure to the left must not end the task while that still runs.
        const { source, counts, samples } = await reading;
        const before = await seenBefore;
        const plan = { ...recipe.plan(counts), quad, rrr: usesRrr(shape.variant), before };
        return {
          packed: await limiter.run(() => native.packRows(control, pass, source, plan)),
          samples,
          end,
        };
      },
      async ({ packed, samples, end }) => {
        // So that what this pass allocates adds nothing to the sort's peak.
        if (recipe.withSamples) native.forgetRows(context.sorted, end);
        writer.addBitSizes(packed);
        await writer.add(quad ? Section.quadTree : Section.tree, packed.bytes);
        if (samples.length > 0) await writer.add(Section.samples, samples);
        supervisor.update(startBytes + (end / rows) * (rows - startBytes));
      },
    ),
  );
  return seen;
}

export function writeFixedBlocks(context: PassContext): Promise<Float64Array> {
  const { blockShift, superblockShift, variant } = context.shape;
  const unitShift = blockShift || superblockShift - Math.log2(BLOCKS_PER_SUPERBLOCK);
  const trees = usesQuadTrees(variant) ? QUAD_TREES : BINARY_TREES;
  return writeSuperblocks(context, {
    ...evenSlices(context, unitShift),
    withSamples: true,
    plan(unitCounts) {
      const { counts, shift } = blockShift
        ? { counts: unitCounts, shift: blockShift }
        : chooseBlocks(unitCounts, unitShift, trees);
      return {
        blockShift: shift,
        unitsPerBlock: 2 ** (shift - unitShift),
        codeLengths: shapeBlocks(counts, trees),
      };
    },
  });
}
