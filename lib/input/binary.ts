// Telling text from other data by a sample of its first bytes.

/** As much as Git and GNU diff look at. */
const SAMPLE_BYTES = 8000;
const UTF16_SAMPLE_BYTES = 64;

/** Tabs, line ends, form feeds, bells, backspaces and escapes all occur in real text. */
const isControl = (code: number) => code < 0x07 || (code > 0x0d && code < 0x1a);

/** Mostly-ASCII text in UTF-16 is valid UTF-8 too, but no pattern would be found in it. */
export function looksLikeUtf16(head: Buffer): boolean {
  const pairs = Math.min(head.length, UTF16_SAMPLE_BYTES) >> 1;
  const zeros = [0, 0];
  for (let i = 0; i < 2 * pairs; i++) if (head[i] === 0) zeros[i & 1]++;
  if (pairs < 2 || Math.min(...zeros) > 0 || Math.max(...zeros) < 0.75 * pairs) return false;
  // An array of small 16-bit numbers has the same zeros.
  const end = Math.min(head.length, SAMPLE_BYTES) - 1;
  for (let i = 0; i < end; i += 2) {
    if (isControl(zeros[1] > 0 ? head.readUInt16LE(i) : head.readUInt16BE(i))) return false;
  }
  return true;
}

/** For bytes in UTF-8 or any other encoding that extends ASCII. */
export function isBinary(head: Buffer): boolean {
  const sample = head.subarray(0, SAMPLE_BYTES);
  if (sample.includes(0)) return !looksLikeUtf16(sample);
  let controls = 0;
  for (let i = 0; i < sample.length; i++) if (isControl(sample[i])) controls++;
  return controls > sample.length / 32;
}

/** For bytes that start with a UTF-16 or UTF-32 mark. Of random 16-bit units, 3% are half a surrogate pair. */
export function isBinaryBehindMark(head: Buffer, decodeLoosely: (bytes: Buffer) => string): boolean {
  const text = decodeLoosely(head.subarray(0, SAMPLE_BYTES));
  const faults = text.match(/[\p{Cs}\ufffd]/gu)?.length ?? 0;
  // The end of the sample, or a cut, may take half of the last character.
  const isWhole = head.length <= SAMPLE_BYTES;
  if (faults === 0 && !(isWhole && head.length % 2 === 1)) return false;
  return faults > text.length / 100 || text.includes('\0');
}
