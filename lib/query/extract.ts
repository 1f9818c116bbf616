import { native } from '../addon/binding';
import { withControl } from '../addon/jobs';
import { inOrder } from '../support/scheduling';
import type { OpenFiles } from './open-files';

/** Some milliseconds of decoding. */
const PIECE_BYTES = 2 ** 18;

export interface DocumentRange {
  document: number;
  start: number;
  end: number;
}

/** Decodes a range of any size on the addon's threads, and hands its pieces to `consume` in order. */
export async function extractInPieces(
  files: OpenFiles,
  { document, start, end }: DocumentRange,
  threads: number,
  consume: (piece: Buffer) => Promise<void>,
): Promise<void> {
  files.requireSamples('extract');
  await withControl(undefined, (control) =>
    inOrder(
      Math.ceil((end - start) / PIECE_BYTES),
      threads,
      (piece) => {
        const from = start + piece * PIECE_BYTES;
        return native.extractAsync(
          control,
          files.collection,
          document,
          from,
          Math.min(PIECE_BYTES, end - from),
        );
      },
      consume,
    ),
  );
}
