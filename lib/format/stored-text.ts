import { native, type Storage } from '../addon/binding';
import { type Decoder, nativeText } from '../addon/text-binding';
import type { IndexFile } from './index-file';
import { loadTree } from './load-tree';

export const PIECE_BYTES = 2 ** 20;
const MOST_EXTENTS = 2 ** 13;

/** Text positions, from one up to another. */
export type Extent = readonly [begin: number, end: number, ...rest: unknown[]];

/** Cuts and groups extents into pieces, as the start and the end of each part. */
function* piecesOf(extents: Iterable<Extent>): Generator<{ edges: number[]; size: number }> {
  let piece = { edges: [] as number[], size: 0 };
  for (const [begin, end] of extents) {
    for (let at = begin; at < end; ) {
      const size = Math.min(end - at, PIECE_BYTES - piece.size);
      if (piece.edges.at(-1) === at) piece.edges[piece.edges.length - 1] += size;
      else piece.edges.push(at, at + size);
      piece.size += size;
      at += size;
      if (piece.size < PIECE_BYTES && piece.edges.length < 2 * MOST_EXTENTS) continue;
      yield piece;
      piece = { edges: [], size: 0 };
    }
  }
  if (piece.size > 0) yield piece;
}

/** The text of an index file that has samples, by position. A boundary follows each document. */
export class StoredText {
  readonly decoder: Decoder;
  /** From where the tree is loaded. A copy with quicker bits may take the place of the file. */
  treeSource: IndexFile;
  readonly #file: IndexFile;
  readonly #running: Promise<{ storage: Storage; size: number }>[] = [];
  #tree: IndexFile | undefined;

  constructor(file: IndexFile) {
    this.#file = this.treeSource = file;
    this.decoder = nativeText.createDecoder(file.index);
  }

  /** Decodes the extents end to end, some pieces ahead. A piece is valid until the next is asked for. */
  async *pieces(extents: Iterable<Extent>, threads: number, signal: AbortSignal): AsyncGenerator<Buffer> {
    const width = nativeText.isSerial(this.decoder) ? 1 : threads;
    const control = native.createControl();
    const cancel = (): void => native.cancel(control);
    const storages = Array.from({ length: width + 1 }, () => native.allocate(PIECE_BYTES));
    const buffer = Buffer.allocUnsafe(PIECE_BYTES);
    const planned = piecesOf(extents);
    let started = 0;
    const startNext = async (): Promise<void> => {
      const { done, value } = planned.next();
      if (done) return;
      this.#tree ??= await loadTree(this.treeSource, signal);
      // Anchors are read once, and this many pieces have a few megabytes of them.
      if (++started % this.#file.header.sampleRate === 0) this.#file.dropResidentPages();
      const storage = storages[started % storages.length];
      const job = nativeText.decodeText(
        control,
        this.decoder,
        this.#tree.index,
        Float64Array.from(value.edges),
        storage,
      );
      const result = job.then(() => ({ storage, size: value.size }));
      // A failure is reported when its turn comes.
      result.catch(() => {});
      this.#running.push(result);
    };
    signal.addEventListener('abort', cancel);
    try {
      for (let i = 0; i < width; i++) await startNext();
      while (this.#running.length > 0) {
        const { storage, size } = await this.#running[0].finally(() => signal.throwIfAborted());
        this.#running.shift();
        await startNext();
        native.copyOut(storage, 0, buffer.subarray(0, size));
        yield buffer.subarray(0, size);
      }
    } finally {
      signal.removeEventListener('abort', cancel);
      cancel();
      await this.rest();
      this.#running.length = 0;
      for (const storage of storages) native.release(storage);
    }
  }

  /** Gives up the copy of the tree, until the next piece is asked for. */
  async rest(): Promise<void> {
    await Promise.allSettled(this.#running);
    await this.#tree?.discard();
    this.#tree = undefined;
    this.#file.dropResidentPages();
  }

  close(): void {
    native.release(this.decoder);
  }
}
