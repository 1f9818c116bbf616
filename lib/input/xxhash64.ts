const P1 = 0x9e3779b185ebca87n;
const P2 = 0xc2b2ae3d27d4eb4fn;
const P3 = 0x165667b19e3779f9n;
const P4 = 0x85ebca77c2b2ae63n;
const P5 = 0x27d4eb2f165667c5n;
const STRIPE_BYTES = 32;

const wrap = (value: bigint) => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint) => wrap(wrap(value) << bits) | (wrap(value) >> (64n - bits));
const round = (accumulator: bigint, word: bigint) => wrap(rotate(accumulator + word * P2, 31n) * P1);

/** `round` over whole stripes, spelt out so that V8 keeps it in 64-bit registers. */
function mixStripes(accumulators: BigUint64Array, words: BigUint64Array): void {
  for (let i = 0; i < words.length; i++) {
    const sum = BigInt.asUintN(64, accumulators[i & 3] + words[i] * 0xc2b2ae3d27d4eb4fn);
    const rotated = BigInt.asUintN(64, sum << 31n) | BigInt.asUintN(64, sum >> 33n);
    accumulators[i & 3] = BigInt.asUintN(64, rotated * 0x9e3779b185ebca87n);
  }
}

/** XXH64 with seed 0, the checksum of a zstd frame. */
export class XxHash64 {
  readonly #accumulators = BigUint64Array.of(P1 + P2, P2, 0n, -P1);
  #tail = Buffer.alloc(0);
  #length = 0;

  update(bytes: Uint8Array): void {
    this.#length += bytes.length;
    // A buffer of its own is aligned for 64-bit reads.
    const joined = Buffer.allocUnsafeSlow(this.#tail.length + bytes.length);
    joined.set(this.#tail);
    joined.set(bytes, this.#tail.length);
    const whole = joined.length - (joined.length % STRIPE_BYTES);
    mixStripes(this.#accumulators, new BigUint64Array(joined.buffer, 0, whole / 8));
    this.#tail = joined.subarray(whole);
  }

  digest(): bigint {
    let hash = P5;
    if (this.#length >= STRIPE_BYTES) {
      const [a, b, c, d] = this.#accumulators;
      hash = wrap(rotate(a, 1n) + rotate(b, 7n) + rotate(c, 12n) + rotate(d, 18n));
      for (const accumulator of this.#accumulators) hash = wrap((hash ^ round(0n, accumulator)) * P1 + P4);
    }
    hash = wrap(hash + BigInt(this.#length));
    let tail = this.#tail;
    for (; tail.length >= 8; tail = tail.subarray(8)) {
      hash = wrap(rotate(hash ^ round(0n, tail.readBigUInt64LE()), 27n) * P1 + P4);
    }
    for (; tail.length >= 4; tail = tail.subarray(4)) {
      hash = wrap(rotate(hash ^ (BigInt(tail.readUInt32LE()) * P1), 23n) * P2 + P3);
    }
    for (const byte of tail) hash = wrap(rotate(hash ^ (BigInt(byte) * P5), 11n) * P1);
    hash = wrap((hash ^ (hash >> 33n)) * P2);
    hash = wrap((hash ^ (hash >> 29n)) * P3);
    return hash ^ (hash >> 32n);
  }
}
