export const LONGEST_CONTINUATION = 3;

export function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** A stretch of UTF-8, less any part of a character at either end. */
export function wholeCharacters(text: Uint8Array, start: number, end: number): [start: number, end: number] {
  const isInside = (at: number): boolean => at > 0 && at < text.length && isContinuation(text[at]);
  let from = start;
  let to = end;
  while (from < Math.min(end, start + LONGEST_CONTINUATION) && isInside(from)) from++;
  while (to > Math.max(from, end - LONGEST_CONTINUATION) && isInside(to)) to--;
  return [from, to];
}

/** The whole characters of a stretch. Bytes that are not UTF-8 become U+FFFD. */
export function decodeStretch(text: Buffer, start: number, end: number): string {
  return text.toString('utf8', ...wholeCharacters(text, start, end));
}
