import { bytesOf, native, type Sequence, SYMBOLS } from '../addon/binding';
import { huffmanLengths } from '../build/huffman';
import { LONGEST_TREE_CODE } from '../format/layout';
import { checkChoice, checkInteger, checkOptions, checkText } from '../support/validate';
import type { Text } from '../types';
import { type BitVectorOptions, isRrr } from './bit-vector';

/** For `new WaveletTree`. */
export interface WaveletTreeOptions extends BitVectorOptions {
  /** Default `huffman`, which puts common bytes near the root. */
  shape?: 'huffman' | 'balanced';
}

/**
 * A fixed sequence of bytes. Rank and access take one bitvector rank for each level that they pass. A byte or
 * a position out of range is a `RangeError`.
 * @example
 * ```js
 * console.log(new WaveletTree('BANANA').rank(0x41, 4)); // 2
 * ```
 */
export class WaveletTree {
  /** In bytes. */
  readonly length: number;
  /** Bytes of memory that the bits and their counters take. */
  readonly byteLength: number;
  readonly #sequence: Sequence;

  /** Keeps no reference to the text. */
  constructor(text: Text, options?: WaveletTreeOptions) {
    const checked = checkOptions(options, ['shape', 'coding']);
    const isBalanced =
      checkChoice('shape', checked.shape ?? 'huffman', ['huffman', 'balanced']) === 'balanced';
    const bytes = bytesOf(checkText('text', text));
    const counts = new Float64Array(SYMBOLS);
    for (let i = 0; i < bytes.length; i++) counts[bytes[i] + 1]++;
    // Equal weights give a balanced tree.
    const codeLengths = huffmanLengths(isBalanced ? counts.map(Math.sign) : counts, LONGEST_TREE_CODE);
    this.length = bytes.length;
    ({ handle: this.#sequence, bytes: this.byteLength } = native.createWaveletTree(
      bytes,
      codeLengths,
      isRrr(checked),
    ));
  }

  /** How often `byte` occurs before `position`, which may be the length. */
  rank(byte: number, position: number): number {
    return native.rank(
      this.#sequence,
      checkInteger('byte', byte, 0, 255),
      checkInteger('position', position, 0, this.length),
    );
  }

  /** The byte at `position`, counted from 0. */
  access(position: number): number {
    return native.access(this.#sequence, checkInteger('position', position, 0, this.length - 1));
  }
}
