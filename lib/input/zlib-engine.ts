import type { Transform } from 'node:stream';
import type { Zlib } from 'node:zlib';

export type ZlibEngine = Transform & Zlib;

export const ENGINE_OPTIONS = { chunkSize: 2 ** 18 };

/**
 * Runs `input` through one of Node's decompressors. Those may stop early without a word, so the result is
 * what was left of the last piece given. The rest of `input` is then unread.
 */
export async function* runEngine(
  engine: ZlibEngine,
  input: AsyncIterable<Buffer>,
  toError: (engineError: unknown) => Error,
): AsyncGenerator<Buffer, Buffer> {
  let inputError: unknown;
  let wake = () => {};
  engine.on('close', () => wake());

  async function feed(): Promise<Buffer> {
    let given = 0;
    for await (const piece of input) {
      if (engine.destroyed) return piece;
      given += piece.length;
      await new Promise<void>((resolve) => {
        wake = resolve;
        engine.write(piece, () => resolve());
      });
      if (engine.bytesWritten < given) return piece.subarray(engine.bytesWritten - given);
    }
    engine.end();
    return Buffer.alloc(0);
  }

  const feeding = feed();
  feeding.catch((error) => {
    inputError = error;
    engine.destroy(error);
  });
  try {
    yield* engine;
  } catch (error) {
    throw inputError ?? toError(error);
  }
  return await feeding;
}
