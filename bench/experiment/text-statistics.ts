import { library } from '../support/library';

export const ENTROPY_ORDERS = [0, 1, 2, 3, 4, 5];

export interface TextStatistics {
  alphabetSize: number;
  /** Bits for each byte, for each of ENTROPY_ORDERS. */
  entropies: number[];
  meanLcp: number;
}

function alphabetSize(text: Uint8Array): number {
  const seen = new Uint8Array(256);
  for (let i = 0; i < text.length; i++) seen[text[i]] = 1;
  return seen.reduce((sum, flag) => sum + flag, 0);
}

/**
 * The mean length of the prefix that a suffix shares with the one before it in sorted order. Taken in
 * text order, each length is at least the last one less 1 (Kasai et al.), so the time is linear.
 */
function meanLcp(text: Uint8Array): number {
  const suffixes = library().suffixArray(text);
  const predecessor = new Int32Array(text.length);
  // The first suffix follows the empty one.
  predecessor[suffixes[0]] = text.length;
  for (let row = 1; row < suffixes.length; row++) predecessor[suffixes[row]] = suffixes[row - 1];

  let sum = 0;
  let shared = 0;
  for (let start = 0; start < text.length; start++) {
    const other = predecessor[start];
    const most = text.length - Math.max(start, other);
    while (shared < most && text[start + shared] === text[other + shared]) shared++;
    sum += shared;
    if (shared > 0) shared--;
  }
  return sum / text.length;
}

export function textStatistics(text: Uint8Array): TextStatistics {
  return {
    alphabetSize: alphabetSize(text),
    entropies: ENTROPY_ORDERS.map((order) => library().entropy(text, order)),
    meanLcp: meanLcp(text),
  };
}
