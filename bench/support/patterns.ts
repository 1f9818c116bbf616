import type { PackedPatterns } from '../../lib/types';

/** The paper's length. */
export const PATTERN_BYTES = 20;
/** Enough that a round reads far more cache lines than any cache holds. */
export const PATTERNS_PER_ROUND = 200_000;
/** Fewer for RRR, since each takes several times as long. */
export const RRR_PATTERNS_PER_ROUND = 100_000;

/** A whole number from 0 up to, but not including, `bound`. */
export type Random = (bound: number) => number;

/** A Weyl sequence through MurmurHash3's finalizer. */
export function seededRandom(seed = 20110417): Random {
  let state = seed;
  return (bound) => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return Math.floor((((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32) * bound);
  };
}

/** Patterns of one length, in each form that a query takes. */
export class PatternSet {
  readonly size: number;
  readonly packed: PackedPatterns;

  constructor(
    readonly bytes: Buffer,
    readonly length: number,
  ) {
    this.size = bytes.length / length;
    this.packed = { bytes, offsets: new Uint32Array(this.size + 1).map((_, i) => i * length) };
  }

  list(): Buffer[] {
    const { bytes, length } = this;
    return Array.from({ length: this.size }, (_, i) => bytes.subarray(i * length, (i + 1) * length));
  }
}

interface Draw {
  size?: number;
  length?: number;
  /** Sees a copy of each candidate, and may change it. */
  accept?: (pattern: Buffer) => boolean;
}

/** Draws from a text at uniformly random offsets. The same calls give the same patterns in every run. */
export class PatternSource {
  readonly random = seededRandom();

  constructor(
    readonly text: Buffer,
    private readonly avoidedBytes: readonly number[] = [],
  ) {}

  patterns(draw: Draw = {}): PatternSet {
    return this.ranges(draw).patterns;
  }

  ranges({ size = PATTERNS_PER_ROUND, length = PATTERN_BYTES, accept }: Draw) {
    const bytes = Buffer.alloc(size * length);
    const starts: number[] = [];
    for (let tries = 0; starts.length < size; tries++) {
      if (tries > 100 * size || length > this.text.length) {
        throw new Error(`The corpus has too few usable stretches of ${length} bytes`);
      }
      const start = this.random(this.text.length - length + 1);
      const pattern = bytes.subarray(starts.length * length, (starts.length + 1) * length);
      this.text.copy(pattern, 0, start, start + length);
      if (accept && !accept(pattern)) continue;
      if (!this.avoidedBytes.some((byte) => pattern.includes(byte))) starts.push(start);
    }
    return { starts, patterns: new PatternSet(bytes, length) };
  }
}
