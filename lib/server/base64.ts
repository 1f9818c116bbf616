const PADDING = 0x3d;

/** The value of each digit, in the standard and the URL-safe alphabet; -1 for any other byte. */
const DIGITS = new Int8Array(256).fill(-1);
for (const lastTwo of ['+/', '-_']) {
  const alphabet = `ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789${lastTwo}`;
  for (let value = 0; value < 64; value++) DIGITS[alphabet.charCodeAt(value)] = value;
}

/**
 * Decodes `bytes[start..end)` in place, to `to` (at most `start`) and onward. Returns where the output ends,
 * or -1 if the input is not base64. `Buffer.from` would skip what it cannot read, and so count another pattern.
 */
export function decodeBase64(bytes: Uint8Array, start: number, end: number, to: number): number {
  let digitsEnd = end;
  if (end > start && (end - start) % 4 === 0 && bytes[end - 1] === PADDING) {
    digitsEnd -= bytes[end - 2] === PADDING ? 2 : 1;
  }
  if ((digitsEnd - start) % 4 === 1) return -1;
  let written = to;
  let pending = 0;
  let pendingBits = 0;
  for (let at = start; at < digitsEnd; at++) {
    const digit = DIGITS[bytes[at]];
    if (digit < 0) return -1;
    pending = (pending << 6) | digit;
    pendingBits += 6;
    if (pendingBits >= 8) {
      pendingBits -= 8;
      bytes[written++] = pending >>> pendingBits;
    }
  }
  return written;
}
