/** A stream of bytes. No piece is written to again, so a consumer may keep views of them. */
export type Pieces = AsyncIterable<Buffer> | Iterable<Buffer>;

export function joinPieces(pieces: Buffer[]): Buffer {
  return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
}

/** Reads a stream with look-ahead. Its owner must call `close`. */
export class ByteReader implements AsyncIterable<Buffer> {
  readonly #source: AsyncIterator<Buffer> | Iterator<Buffer>;
  #ahead: Buffer | undefined;
  /** A read of the source that is under way, or that a peek gave up waiting for. */
  #reading: Promise<IteratorResult<Buffer>> | IteratorResult<Buffer> | undefined;

  constructor(pieces: Pieces) {
    this.#source =
      Symbol.asyncIterator in pieces ? pieces[Symbol.asyncIterator]() : pieces[Symbol.iterator]();
  }

  /** The next piece, never empty; undefined at the end. */
  async next(): Promise<Buffer | undefined> {
    let piece = this.#ahead;
    this.#ahead = undefined;
    while (piece === undefined || piece.length === 0) {
      this.#reading ??= this.#source.next();
      const result = await this.#reading;
      this.#reading = undefined;
      if (result.done) return undefined;
      piece = result.value;
    }
    return piece;
  }

  /**
   * The bytes ahead, left unread: at least `length`, unless the stream ends or `stopByte` comes first.
   * Stopping at a line end keeps a slow pipe from holding up the lines that it has already sent.
   */
  async peek(length: number, stopByte?: number): Promise<Buffer> {
    const pieces: Buffer[] = [];
    for (let total = 0; total < length; ) {
      const piece = await this.next();
      if (piece === undefined) break;
      pieces.push(piece);
      total += piece.length;
      if (stopByte !== undefined && piece.includes(stopByte)) break;
    }
    if (pieces.length === 0) return Buffer.alloc(0);
    this.#ahead = joinPieces(pieces);
    return this.#ahead;
  }

  /** Adds the next piece to the bytes ahead, unless the stream ends or stays idle for `patienceMs`. */
  async peekFurther(patienceMs?: number): Promise<Buffer | undefined> {
    const ahead = this.#ahead ?? Buffer.alloc(0);
    if (patienceMs !== undefined && !(await this.#isReadyWithin(patienceMs))) return undefined;
    this.#ahead = undefined;
    const piece = await this.next();
    this.#ahead = piece === undefined ? ahead : Buffer.concat([ahead, piece]);
    return piece && this.#ahead;
  }

  async #isReadyWithin(milliseconds: number): Promise<boolean> {
    this.#reading ??= this.#source.next();
    let timer: NodeJS.Timeout | undefined;
    const idle = new Promise<false>((resolve) => {
      timer = setTimeout(resolve, milliseconds, false);
    });
    return (await Promise.race([this.#reading, idle]).finally(() => clearTimeout(timer))) !== false;
  }

  /** Puts back the end of the piece that was last given. */
  unread(bytes: Buffer): void {
    this.#ahead = bytes;
  }

  /** The next `length` bytes, or fewer if the stream ends. */
  async take(length: number): Promise<Buffer> {
    const head = await this.peek(length);
    if (head.length > 0) this.#ahead = head.subarray(length);
    return head.subarray(0, length);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    for (let piece = await this.next(); piece !== undefined; piece = await this.next()) yield piece;
  }

  async close(): Promise<void> {
    const closing = Promise.resolve(this.#source.return?.());
    // A source closes only after the read under way, which on an idle pipe may never end.
    if (this.#reading !== undefined) closing.catch(() => {});
    else await closing;
  }
}
