// One estimate for a whole build: the bytes that each phase has left over all chunks, times its pace. A pace
// starts as a guess, and soon is what this build has measured.

import { inputProgressOf } from '../support/input-progress';
import type { Progress } from '../types';

type ByPhase = Record<Progress['phase'], number>;

/** Seconds for each byte on one thread. Only reading does not gain from more. */
const GUESSED_PACE: ByPhase = { read: 2e-9, rank: 60e-9, sort: 40e-9, write: 8e-9 };
/** A guess counts for as much as measuring this many bytes. */
const GUESS_BYTES = 2 ** 22;

const nothing = (): ByPhase => ({ read: 0, rank: 0, sort: 0, write: 0 });

/** The text in a corpus of files, of which `read` bytes have come, if the rest unpack and parse alike. */
export function projectedSize(corpus: unknown, read: number): number | undefined {
  const input = inputProgressOf(corpus);
  if (input?.total === undefined) return undefined;
  const textPerByte = (read + GUESS_BYTES) / (input.done + GUESS_BYTES);
  return read + Math.round(Math.max(0, input.total - input.done) * textPerByte);
}

export class Forecast {
  readonly #threads: number;
  readonly #capacityAfter: (rows: number) => number;
  readonly #measured = { bytes: nothing(), seconds: nothing() };
  /** What the merge under way has left. */
  #merge = nothing();
  #isLastMerge = false;
  /** In the index once that merge is done. */
  #rows: number;
  /** Read, and in no merge yet. */
  #held = 0;
  #share = 0;
  #secondsSinceEstimate = 0;

  constructor(rows: number, threads: number, capacityAfter: (rows: number) => number) {
    this.#rows = rows;
    this.#threads = threads;
    this.#capacityAfter = capacityAfter;
  }

  hold(symbols: number): void {
    this.#held += symbols;
  }

  beginMerge(symbols: number, isLast: boolean): void {
    this.#merge = nothing();
    addMerge(this.#merge, this.#rows, symbols);
    this.#isLastMerge = isLast;
    this.#rows += symbols;
    this.#held -= symbols;
  }

  record(phase: Progress['phase'], bytes: number, seconds: number): void {
    this.#measured.bytes[phase] += bytes;
    this.#measured.seconds[phase] += seconds;
    this.#merge[phase] = Math.max(0, this.#merge[phase] - bytes);
    this.#secondsSinceEstimate += seconds;
  }

  estimate(unread: number): { share: number; secondsLeft: number } {
    const left = { ...this.#merge, read: unread };
    const lastRows = this.#rows + this.#held + unread;
    for (let rows = this.#rows, isDone = this.#isLastMerge; !isDone; isDone = rows >= lastRows) {
      const symbols = Math.min(lastRows - rows, this.#capacityAfter(rows));
      addMerge(left, rows, symbols);
      rows += symbols;
    }
    let secondsLeft = 0;
    for (const phase of Object.keys(left) as Progress['phase'][])
      secondsLeft += left[phase] * this.#pace(phase);
    // A new estimate changes how fast the rest is used up, so the share neither jumps nor falls.
    const passed = this.#secondsSinceEstimate;
    this.#share = secondsLeft === 0 ? 1 : this.#share + ((1 - this.#share) * passed) / (passed + secondsLeft);
    this.#secondsSinceEstimate = 0;
    return { share: this.#share, secondsLeft };
  }

  #pace(phase: Progress['phase']): number {
    const { bytes, seconds } = this.#measured;
    const guess = GUESSED_PACE[phase] / (phase === 'read' ? 1 : this.#threads);
    return (seconds[phase] + guess * GUESS_BYTES) / (bytes[phase] + GUESS_BYTES);
  }
}

function addMerge(work: ByPhase, oldRows: number, symbols: number): void {
  if (oldRows > 1) work.rank += symbols;
  work.sort += symbols;
  work.write += oldRows + symbols;
}
