import { native, type Ranker, type SortedChunk, SYMBOLS, type TextChunk } from '../addon/binding';
import { discard, finishAll, withControl } from '../addon/jobs';
import type { IndexFile } from '../format/index-file';
import { IndexWriter } from '../format/index-writer';
import { damaged, Section, VARIANTS } from '../format/layout';
import { loadTree } from '../format/load-tree';
import { MemorySink, type Sink } from '../format/sinks';
import { Pacer } from '../support/pacer';
import { writeContextBlocks, writeWholeTree } from './baselines';
import type { MemoryBudget, OldIndex } from './budget';
import type { Supervisor } from './progress';
import type { Shape } from './settings';
import { type PassContext, writeFixedBlocks } from './superblocks';

/** An index between two chunks is read once, so the largest superblocks of plain bits will do. */
export const INTERIM_SHAPE = { variant: 'fixed-block', superblockShift: 18, blockShift: 14 } as const;

export interface BuildContext {
  name: string;
  shape: Shape;
  threads: number;
  budget: MemoryBudget;
  supervisor: Supervisor;
  /** Where an index between two chunks goes. Without it, to memory. */
  scratch: (() => Promise<Sink>) | undefined;
  /** Frees the memory that reading the corpus takes, for the length of a merge. */
  pauseReading: (() => Promise<void>) | undefined;
}

/** Text that is sorted at once. */
interface Chunk {
  text: TextChunk;
  size: number;
}

/** A chunk that is complete, and how often it has each symbol. */
interface FullChunk extends Chunk {
  counts: Float64Array;
}

/**
 * One BWT that grows chunk by chunk. A chunk is ranked against the index so far, sorted by itself, and
 * merged with that index into a new one, while the next is read. A direct build is the case of one chunk
 * and no index so far.
 */
export class GrowingIndex {
  readonly #build: BuildContext;
  #old: IndexFile | undefined;
  #chunk: Chunk = { text: native.createChunk(), size: 0 };
  /** The merge under way, and how much of the next chunk there is room for meanwhile. */
  #merging: { done: Promise<void>; room: number } | undefined;

  /** Takes over `old`. */
  constructor(build: BuildContext, old: IndexFile | undefined) {
    this.#build = build;
    this.#old = old?.expectSweeps();
  }

  get old(): OldIndex {
    if (!this.#old) return { rows: 1, treeBytes: 0, residentBytes: 0 };
    const { rows, treeBytes, header } = this.#old;
    return { rows, treeBytes, residentBytes: this.#build.scratch ? 0 : header.fileBytes };
  }

  async add(bytes: Uint8Array, separators: Uint32Array): Promise<void> {
    for (let done = 0; done < bytes.length; ) {
      const { text, size } = this.#chunk;
      const room = (this.#merging?.room ?? this.#build.budget.chunkCapacity(this.old, size)) - size;
      if (room <= 0) {
        await (this.#merging?.done ?? this.#startMerge());
        continue;
      }
      const end = Math.min(bytes.length, done + room);
      const isWhole = end - done === bytes.length;
      const here = isWhole
        ? separators
        : separators.filter((at) => at >= done && at < end).map((at) => at - done);
      native.addText(text, bytes.subarray(done, end), here);
      this.#build.supervisor.addText(end - done, here.length);
      this.#chunk.size += end - done;
      done = end;
    }
  }

  async finish(writer: IndexWriter, documents: number): Promise<IndexFile> {
    const { shape, supervisor } = this.#build;
    supervisor.endText();
    await this.#merging?.done;
    supervisor.end();
    return this.#merge(await this.#takeChunk(), writer, shape, documents);
  }

  /** A merge under way is waited for, so stop the supervisor first. */
  async close(): Promise<void> {
    await this.#merging?.done.catch(() => {});
    await this.#old?.discard();
    await discard(this.#chunk.text);
  }

  async #takeChunk(): Promise<FullChunk> {
    const { supervisor, threads } = this.#build;
    const chunk = this.#chunk;
    const counts = await withControl(supervisor.signal, (control) =>
      native.countSymbols(control, chunk.text, threads),
    );
    this.#chunk = { text: native.createChunk(), size: 0 };
    return { ...chunk, counts };
  }

  async #startMerge(): Promise<void> {
    const { budget, supervisor, threads, pauseReading } = this.#build;
    await pauseReading?.();
    const chunk = await this.#takeChunk();
    const alphabet = chunk.counts.filter((count) => count > 0).length;
    const room = threads > 1 && !pauseReading ? budget.roomToReadAhead(this.old, chunk.size, alphabet) : 0;
    const done = this.#mergeInterim(chunk).then(() => {
      this.#merging = undefined;
      supervisor.beginReading();
    });
    // The reader may be waiting for its source, and must not miss the failure.
    done.catch((error) => supervisor.stop(error));
    this.#merging = { done, room };
  }

  async #mergeInterim(chunk: FullChunk): Promise<void> {
    const { scratch, shape } = this.#build;
    let sink: Sink | undefined;
    try {
      sink = scratch ? await scratch() : new MemorySink();
      const interim = await this.#merge(
        chunk,
        new IndexWriter(sink),
        { ...shape, ...INTERIM_SHAPE },
        undefined,
      );
      await this.#old?.discard();
      this.#old = interim.expectSweeps();
    } finally {
      await discard(chunk.text);
      await sink?.close();
    }
  }

  /** `documents` is known only in the last merge, which alone writes anchors. */
  async #merge(
    chunk: FullChunk,
    writer: IndexWriter,
    shape: Shape,
    documents: number | undefined,
  ): Promise<IndexFile> {
    const { name, threads, supervisor } = this.#build;
    const rows = this.old.rows + chunk.size;
    // The terminator is the one symbol of an empty index.
    const oldCounts = this.#old?.symbolCounts ?? new Float64Array(SYMBOLS).fill(1, 0, 1);
    const counts = chunk.counts.map((count, symbol) => count + oldCounts[symbol]);
    supervisor.forecast.beginMerge(chunk.size, documents !== undefined);
    const sorted = await this.#sort(chunk);
    let pass: PassContext['pass'] | undefined;
    try {
      pass = native.createPass(sorted, this.#old?.index, counts, shape.sampleRate, documents !== undefined);
      supervisor.begin('write', rows);
      const context = { pass, sorted, rows, shape, threads, writer, supervisor };
      await this.#writeRows(context, counts);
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

  /** Uses up the chunk's text, even if it fails. */
  async #sort(chunk: Chunk): Promise<SortedChunk> {
    const { shape, supervisor, threads } = this.#build;
    // Context blocks are found from the whole suffix array.
    const plan = { threads, keptRate: shape.variant === 'affmi' ? 1 : shape.sampleRate };
    let ranker: Ranker | undefined;
    let sorted: SortedChunk | undefined;
    try {
      if (this.#old && this.#old.rows > 1) ranker = await this.#rank(chunk, this.#old);
      supervisor.begin('sort', chunk.size);
      await supervisor.run(async (control) => {
        ({ sorted } = await native.sortChunk(control, chunk.text, ranker, plan));
      });
      supervisor.end();
      return sorted as SortedChunk;
    } catch (error) {
      await finishAll([ranker, sorted, chunk.text].map(discard));
      throw error;
    }
  }

  async #rank(chunk: Chunk, old: IndexFile): Promise<Ranker> {
    const { threads, supervisor, scratch } = this.#build;
    supervisor.begin('rank', chunk.size);
    const tree = scratch ? await loadTree(old, supervisor.signal) : undefined;
    let ranker: Ranker | undefined;
    try {
      const created = native.createRanker(chunk.text, (tree ?? old).index);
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

  async #writeRows(context: PassContext, counts: Float64Array): Promise<void> {
    switch (context.shape.variant) {
      case 'ssa':
      case 'ssa-rrr':
        return writeWholeTree(context, counts);
      case 'affmi':
        return writeContextBlocks(context, this.#build.budget.stackBytes(context.rows - 1));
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
