import { native, type Ranker, type SortedChunk, SYMBOLS, type TextChunk } from '../addon/binding';
import { discard, finishAll } from '../addon/jobs';
import type { IndexFile } from '../format/index-file';
import { IndexWriter } from '../format/index-writer';
import { damaged, Section, VARIANTS } from '../format/layout';
import { MemorySink, type Sink } from '../format/sinks';
import { Pacer } from '../support/pacer';
import { writeContextBlocks, writeWholeTree } from './baselines';
import type { MemoryBudget, OldIndex } from './budget';
import type { Supervisor } from './progress';
import type { Shape } from './settings';
import { type PassContext, writeFixedBlocks } from './superblocks';

/** An index between two chunks is read once, so the largest superblocks of plain bits will do. */
const INTERIM_SHAPE = { variant: 'fixed-block', superblockShift: 18, blockShift: 14 } as const;

export interface BuildContext {
  name: string;
  shape: Shape;
  threads: number;
  budget: MemoryBudget;
  supervisor: Supervisor;
  /** Where an index between two chunks goes. Without it, to memory. */
  scratch: (() => Promise<Sink>) | undefined;
}

/** The searches of the ranking phase jump all over the tree: they run faster in huge pages than in a mapped file. */
async function loadTree(old: IndexFile, signal: AbortSignal): Promise<IndexFile> {
  const sink = new MemorySink();
  const writer = new IndexWriter(sink);
  const pacer = new Pacer(signal);
  try {
    for (const parcel of old.parcels(old.tree)) {
      await writer.add(old.tree, parcel);
      await pacer.breathe();
    }
    return await writer.finish(old.name, { ...old.header, sampleRate: 0 }, old.symbolCounts);
  } finally {
    await sink.close();
  }
}

/**
 * One BWT that grows chunk by chunk. A chunk is ranked against the index so far, sorted by itself, and
 * merged with that index into a new one. A direct build is the case of one chunk and no index so far.
 */
export class GrowingIndex {
  readonly #build: BuildContext;
  #old: IndexFile | undefined;
  #chunk: TextChunk = native.createChunk();
  #chunkSize = 0;

  /** Takes over `old`. */
  constructor(build: BuildContext, old: IndexFile | undefined) {
    this.#build = build;
    this.#old = old?.expectSweeps();
  }

  get old(): OldIndex {
    if (!this.#old) return { rows: 1, treeBytes: 0, residentBytes: 0 };
    const { fileBytes, sampleBytes, documentBytes } = this.#old.header;
    const residentBytes = this.#build.scratch ? 0 : fileBytes;
    return { rows: this.#old.rows, treeBytes: fileBytes - sampleBytes - documentBytes, residentBytes };
  }

  /** Returns true if a chunk was full, and was merged first. */
  async add(bytes: Uint8Array, separators: Uint32Array): Promise<boolean> {
    let merged = false;
    for (let done = 0; done < bytes.length; ) {
      const room = this.#build.budget.chunkCapacity(this.old, this.#chunkSize) - this.#chunkSize;
      if (room <= 0) {
        await this.#mergeInterim();
        merged = true;
        continue;
      }
      const end = Math.min(bytes.length, done + room);
      const isWhole = end - done === bytes.length;
      const here = isWhole
        ? separators
        : separators.filter((at) => at >= done && at < end).map((at) => at - done);
      native.addText(this.#chunk, bytes.subarray(done, end), here);
      this.#chunkSize += end - done;
      done = end;
    }
    return merged;
  }

  finish(writer: IndexWriter, documents: number): Promise<IndexFile> {
    return this.#merge(writer, this.#build.shape, documents);
  }

  async close(): Promise<void> {
    await this.#old?.discard();
    await discard(this.#chunk);
  }

  async #mergeInterim(): Promise<void> {
    const { scratch, shape } = this.#build;
    const sink = scratch ? await scratch() : new MemorySink();
    try {
      const interim = await this.#merge(new IndexWriter(sink), { ...shape, ...INTERIM_SHAPE }, undefined);
      await this.#old?.discard();
      this.#old = interim.expectSweeps();
      this.#chunk = native.createChunk();
      this.#chunkSize = 0;
    } finally {
      await sink.close();
    }
  }

  /** `documents` is known only in the last merge, which alone writes anchors. */
  async #merge(writer: IndexWriter, shape: Shape, documents: number | undefined): Promise<IndexFile> {
    const { name, threads, supervisor } = this.#build;
    const rows = this.old.rows + this.#chunkSize;
    // The terminator is the one symbol of an empty index.
    const oldCounts = this.#old?.symbolCounts ?? new Float64Array(SYMBOLS).fill(1, 0, 1);
    const counts = native.chunkCounts(this.#chunk).map((count, symbol) => count + oldCounts[symbol]);
    const sorted = await this.#sort();
    let pass: PassContext['pass'] | undefined;
    try {
      pass = native.createPass(sorted, this.#old?.index, counts, shape.sampleRate, documents !== undefined);
      supervisor.begin('write', rows);
      const context = { pass, rows, shape, threads, writer, supervisor };
      await this.#writeRows(context, sorted, counts);
      await this.#writeAnchors(context);
      const description = {
        ...shape,
        variant: VARIANTS.indexOf(shape.variant),
        documents: documents ?? counts[0],
        terminatorRow: native.terminatorRow(pass),
      };
      // Finishing an index in memory copies it, which needs the room.
      await finishAll([discard(pass), discard(sorted)]);
      supervisor.end();
      return await writer.finish(name, description, counts);
    } finally {
      await discard(pass);
      await discard(sorted);
    }
  }

  async #sort(): Promise<SortedChunk> {
    const { supervisor } = this.#build;
    const ranker = this.#old && this.#old.rows > 1 ? await this.#rank(this.#old) : undefined;
    let sorted: SortedChunk | undefined;
    try {
      supervisor.begin('sort', this.#chunkSize);
      await supervisor.run(async (control) => {
        sorted = await native.sortChunk(control, this.#chunk, ranker);
      });
      supervisor.end();
      return sorted as SortedChunk;
    } catch (error) {
      await discard(ranker);
      await discard(sorted);
      throw error;
    }
  }

  async #rank(old: IndexFile): Promise<Ranker> {
    const { threads, supervisor, scratch } = this.#build;
    supervisor.begin('rank', this.#chunkSize);
    const tree = scratch ? await loadTree(old, supervisor.signal) : undefined;
    let ranker: Ranker | undefined;
    try {
      const created = native.createRanker(this.#chunk, (tree ?? old).index);
      ranker = created;
      for (const phase of [native.runStripes, native.fillGaps]) {
        await supervisor.run((control) =>
          finishAll(Array.from({ length: threads }, (_, part) => phase(control, created, part, threads))),
        );
      }
      supervisor.end();
      return created;
    } catch (error) {
      await discard(ranker);
      throw error;
    } finally {
      tree?.close();
    }
  }

  async #writeRows(context: PassContext, sorted: SortedChunk, counts: Float64Array): Promise<void> {
    switch (context.shape.variant) {
      case 'ssa':
      case 'ssa-rrr':
        return writeWholeTree(context, counts);
      case 'affmi':
        return writeContextBlocks(context, sorted, this.#build.budget.stackBytes(this.#chunkSize));
      default: {
        const seen = await writeFixedBlocks(context);
        if (seen.some((count, symbol) => count !== counts[symbol])) {
          throw damaged(this.#build.name, 'the tree section does not agree with the directory');
        }
      }
    }
  }

  async #writeAnchors({ pass, writer, supervisor }: PassContext): Promise<void> {
    const pacer = new Pacer(supervisor.signal);
    for (let parcel = 0; ; parcel++) {
      const bytes = native.packAnchors(pass, parcel);
      if (!bytes) return;
      await writer.add(Section.anchors, bytes);
      await pacer.breathe();
    }
  }
}
