/** A stream of bytes. No chunk is written to again, so a consumer may keep views of them. */
export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

export function joinChunks(chunks: Buffer[]): Buffer {
  return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
}

/** Reads a stream with look-ahead. Its owner must call `close`. */
export class ChunkReader implements AsyncIterable<Buffer> {
  readonly #source: AsyncIterator<Buffer> | Iterator<Buffer>;
  #ahead: Buffer | undefined;
  #waiting = false;

  constructor(chunks: Chunks) {
    this.#source =
      Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  }

  /** The next chunk, never empty; undefined at the end. */
  async next(): Promise<Buffer | undefined> {
    let chunk = this.#ahead;
    this.#ahead = undefined;
    while (chunk === undefined || chunk.length === 0) {
      this.#waiting = true;
      const result = await this.#source.next();
      this.#waiting = false;
      if (result.done) return undefined;
      chunk = result.value;
    }
    return chunk;
  }

  /**
   * The bytes ahead, left unread: at least `length`, unless the stream ends or `stopByte` comes first.
   * Stopping at a line end keeps a slow pipe from holding up the lines that it has already sent.
   */
  async peek(length: number, stopByte?: number): Promise<Buffer> {
    const chunks: Buffer[] = [];
    for (let total = 0; total < length; ) {
      const chunk = await this.next();
      if (chunk === undefined) break;
      chunks.push(chunk);
      total += chunk.length;
      if (stopByte !== undefined && chunk.includes(stopByte)) break;
    }
    if (chunks.length === 0) return Buffer.alloc(0);
    this.#ahead = joinChunks(chunks);
    return this.#ahead;
  }

  /** The next `length` bytes, or fewer if the stream ends. */
  async take(length: number): Promise<Buffer> {
    const head = await this.peek(length);
    if (head.length > 0) this.#ahead = head.subarray(length);
    return head.subarray(0, length);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    for (let chunk = await this.next(); chunk !== undefined; chunk = await this.next()) yield chunk;
  }

  async close(): Promise<void> {
    const closing = Promise.resolve(this.#source.return?.());
    // A source closes only after the read under way, which on an idle pipe may never end.
    if (this.#waiting) closing.catch(() => {});
    else await closing;
  }
}
