import type { ByteReader, Pieces } from './byte-reader';
import { type Batches, PassingText } from './records';
import { SMALL_BYTES, type Source } from './source';

/** A source as one document: bytes if it is small, else a stream. `open` gives what `reader` does, afresh. */
export async function* readWhole(source: Source, reader: ByteReader, open: () => Pieces): Batches {
  const { name } = source;
  let streamed: PassingText | undefined;
  try {
    const head = await reader.peek(SMALL_BYTES + 1);
    if (head.length <= SMALL_BYTES) {
      yield [{ text: head, name }];
    } else if (source.size === undefined) {
      streamed = new PassingText(name, () => reader.next());
      yield [{ text: streamed, name }];
      await streamed.expire();
    } else {
      // A file is opened again for each reader, so that its document holds no descriptor and never goes stale.
      await reader.close();
      const text = {
        async *[Symbol.asyncIterator]() {
          yield* open();
        },
      };
      yield [{ text, name }];
    }
  } finally {
    streamed?.expire();
  }
}
