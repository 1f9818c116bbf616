import { types } from 'node:util';
import { allocating, native, type Sequence } from '../addon/binding';
import { checkChoice, checkInteger, checkOptions, describe, wrongType } from '../support/validate';

/** For `new BitVector`. */
export interface BitVectorOptions {
  /** Default `plain`. `rrr` is smaller where ones or zeros cluster, and slower. */
  coding?: 'plain' | 'rrr';
}

export function isRrr({ coding = 'plain' }: BitVectorOptions): boolean {
  return checkChoice('coding', coding, ['plain', 'rrr']) === 'rrr';
}

function toBytes(bits: ArrayLike<number | boolean>): Uint8Array {
  if (!Array.isArray(bits) && !types.isTypedArray(bits))
    throw wrongType('bits', 'an array of 0 and 1, or of booleans', bits);
  const bytes = allocating(() => new Uint8Array(bits.length));
  for (let i = 0; i < bytes.length; i++) {
    const bit: unknown = bits[i];
    if (bit === 1 || bit === true) bytes[i] = 1;
    else if (bit !== 0 && bit !== false)
      throw new RangeError(`bits[${i}] must be 0, 1 or a boolean, but got ${describe(bit)}`);
  }
  return bytes;
}

/**
 * A fixed sequence of bits, with rank and access in constant time. A position out of range is a `RangeError`.
 * @example
 * ```js
 * console.log(new BitVector([1, 0, 1, 1]).rank(1, 3)); // 2
 * ```
 */
export class BitVector {
  /** In bits. */
  readonly length: number;
  /** Bytes of memory that the bits and their counters take. */
  readonly byteLength: number;
  readonly #sequence: Sequence;

  /**
   * Takes one element for each bit.
   * @throws `RangeError` for an element that is not 0, 1 or a boolean.
   */
  constructor(bits: ArrayLike<number | boolean>, options?: BitVectorOptions) {
    const rrr = isRrr(checkOptions(options, ['coding']));
    const bytes = toBytes(bits);
    this.length = bytes.length;
    ({ handle: this.#sequence, bytes: this.byteLength } = native.createBitVector(bytes, rrr));
  }

  /** How often `bit` occurs before `position`, which may be the length. */
  rank(bit: 0 | 1, position: number): number {
    return native.rank(
      this.#sequence,
      checkInteger('bit', bit, 0, 1),
      checkInteger('position', position, 0, this.length),
    );
  }

  /** The bit at `position`, counted from 0. */
  access(position: number): 0 | 1 {
    return native.access(this.#sequence, checkInteger('position', position, 0, this.length - 1)) as 0 | 1;
  }
}
