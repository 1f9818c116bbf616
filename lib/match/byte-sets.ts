/** A set of bytes, as the addon reads it: 32 bytes with a bit for each value. Latin-1, to be a key of a Map. */
export type ByteSet = string;

export function byteSetOf(bytes: Iterable<number>): ByteSet {
  const bitmap = new Array<number>(32).fill(0);
  for (const byte of bytes) bitmap[byte >> 3] |= 1 << (byte & 7);
  return String.fromCharCode(...bitmap);
}

export const ANY_BYTE: ByteSet = '\xff'.repeat(32);

const singles: ByteSet[] = [];

export function singleByte(byte: number): ByteSet {
  singles[byte] ??= byteSetOf([byte]);
  return singles[byte];
}

export function bitmapsOf(sets: Iterable<ByteSet>): Uint8Array {
  return Buffer.from([...sets].join(''), 'latin1');
}
