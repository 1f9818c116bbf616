import { describe } from '../support/validate';
import { type ByteSet, bitmapsOf, byteSetOf } from './byte-sets';

/** Each IUPAC code, with its complement and the bases that it stands for. */
const CODES =
  'A:T:A C:G:C G:C:G T:A:T U:A:T R:Y:AG Y:R:CT S:S:CG W:W:AT K:M:GT M:K:AC B:V:CGT V:B:ACG D:H:AGT H:D:ACT N:N:ACGT';

/** For each byte of a pattern, the bytes of the text that it matches. */
export const DNA_MEANINGS: ByteSet[] = new Array<ByteSet>(256).fill(byteSetOf([]));
/** 0 for a byte that is no code. */
export const COMPLEMENTS = new Uint8Array(256);

for (const [code, complement, bases] of CODES.split(' ').map((entry) => entry.split(':'))) {
  const letters = bases.replace('T', 'TU');
  for (const byte of Buffer.from(code + code.toLowerCase())) {
    DNA_MEANINGS[byte] = byteSetOf(Buffer.from(letters + letters.toLowerCase()));
    COMPLEMENTS[byte] = complement.charCodeAt(0);
  }
}

export const DNA_BITMAPS = bitmapsOf(DNA_MEANINGS);

/** Such a byte would match nothing, and hide a stray space or a wrong file behind a count of 0. */
export function firstNonBase(bytes: Uint8Array): number {
  for (let at = 0; at < bytes.length; at++) if (COMPLEMENTS[bytes[at]] === 0) return at;
  return -1;
}

export function checkBases(pattern: Uint8Array): void {
  const at = firstNonBase(pattern);
  if (at < 0) return;
  const text = (start: number, end: number): string => Buffer.from(pattern.subarray(start, end)).toString();
  const [character] = text(at, at + 4);
  throw new RangeError(
    `with dna, a pattern must be of IUPAC codes, but ${describe(text(0, 64))} has ${describe(character)} at byte ${at}`,
  );
}

export function reverseComplement(pattern: Uint8Array): Uint8Array {
  return Uint8Array.from(pattern, (byte) => COMPLEMENTS[byte]).reverse();
}
