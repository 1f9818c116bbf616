// The reference zstd decoder, as WebAssembly, for what a Node without zstd cannot otherwise read.

export async function loadZstdWasm() {
  const { ZSTDDecoder } = await import('zstddec/stream');
  const decoder = new ZSTDDecoder();
  await decoder.init();
  return decoder;
}

/**
 * Decodes one frame, given block by block. The library pulls its input and reports no error: it tries the
 * same bytes again. A sound block takes it one step, so one that it has not moved on from is damaged.
 */
export async function* decodeFrameInWasm(
  blocks: AsyncIterable<Buffer>,
  toError: (cause: unknown) => Error,
): AsyncGenerator<Buffer> {
  const waiting: Buffer[] = [];
  function* input(): Generator<Buffer> {
    while (waiting.length > 0) yield* waiting.splice(0);
  }
  const steps = (await loadZstdWasm()).decodeStreaming(input());
  const failure = () => toError('a block or the checksum is wrong');
  let isWhole = false;
  try {
    for await (const block of blocks) {
      waiting.push(block);
      const output: Uint8Array = steps.next().value;
      if (waiting.length > 0) throw failure();
      yield Buffer.from(output.buffer, output.byteOffset, output.length);
    }
  } finally {
    // Only the end of its input makes the library free the window. It then throws if the frame is unfinished.
    waiting.length = 0;
    try {
      isWhole = steps.next().done === true;
    } catch {
      isWhole = false;
    }
  }
  if (!isWhole) throw failure();
}
