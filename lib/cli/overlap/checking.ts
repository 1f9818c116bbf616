// Streams items through the index in batches, on every thread, and gives them back in order.
import { native } from '../../addon/binding';
import { withControl } from '../../addon/jobs';
import type { OverlapRequest } from '../../addon/overlap-binding';
import { FmIndexError } from '../../errors';
import { wholeText } from '../../input/read-queries';
import type { NamedDocument } from '../../input/records';
import type { OpenFiles } from '../../query/open-files';
import { type Coverage, OverlapReader } from '../../query/packed-overlaps';
import { packTexts, SLAB_BYTES, SLAB_TEXTS, threadsFor } from '../../query/text-slabs';
import { ThreadBudget } from '../../support/thread-budget';

interface Item {
  name: string;
  text: Buffer;
}

export interface CheckedItem extends Item, Coverage {
  /** From 0 to 1. */
  share: number;
  /** Has its spans, from `firstSpan` up to `endSpan`. */
  reader: OverlapReader;
  firstSpan: number;
  endSpan: number;
}

async function* batchesOf(documents: AsyncIterable<NamedDocument>): AsyncGenerator<Item[]> {
  let items: Item[] = [];
  let bytes = 0;
  try {
    for await (const document of documents) {
      const { name } = document;
      const text = typeof document.text === 'string' ? Buffer.from(document.text) : await wholeText(document);
      items.push({ name, text });
      bytes += text.length + name.length;
      if (bytes < SLAB_BYTES && items.length < SLAB_TEXTS) continue;
      yield items;
      items = [];
      bytes = 0;
    }
  } catch (error) {
    // What was read before a bad record is still answered.
    yield items;
    throw error;
  }
  yield items;
}

async function checkBatch(
  files: OpenFiles,
  items: Item[],
  request: OverlapRequest,
  threads: number,
): Promise<CheckedItem[]> {
  const { bytes, offsets } = packTexts(items.map(({ text }) => text));
  let reader: OverlapReader;
  try {
    reader = new OverlapReader(
      await withControl(undefined, (control) =>
        native.overlap(control, files.collection, bytes, offsets, request, threads),
      ),
    );
  } catch (error) {
    if (!(error instanceof FmIndexError) || error.code !== 'ERR_TOO_LARGE') throw error;
    if (items.length === 1) throw new FmIndexError(error.code, `${items[0].name}: ${error.message}`);
    const half = items.length >> 1;
    const first = await checkBatch(files, items.slice(0, half), request, threads);
    return first.concat(await checkBatch(files, items.slice(half), request, threads));
  }
  return items.map(({ name, text }, i) => {
    const { covered, longest, longestSpan } = reader.coverage(i);
    const share = covered / Math.max(1, text.length);
    const [firstSpan, endSpan] = [reader.firstSpan(i), reader.firstSpan(i + 1)];
    return { name, text, covered, longest, longestSpan, share, reader, firstSpan, endSpan };
  });
}

export async function checkItems(
  files: OpenFiles,
  documents: AsyncIterable<NamedDocument>,
  request: OverlapRequest,
  threads: number,
  consume: (items: CheckedItem[]) => Promise<void>,
): Promise<void> {
  const budget = new ThreadBudget(threads);
  let consumed: Promise<void> = Promise.resolve();
  try {
    for await (const items of batchesOf(documents)) {
      const wanted = threadsFor(items.reduce((sum, { text }) => sum + text.length, 0));
      // A batch keeps its threads until it is consumed, so a slow reader of the output holds up the input.
      await budget.start(wanted, wanted, (given) => {
        consumed = Promise.all([checkBatch(files, items, request, given), consumed]).then(([checked]) =>
          consume(checked),
        );
        return consumed;
      });
    }
  } finally {
    await budget.finish();
  }
}
