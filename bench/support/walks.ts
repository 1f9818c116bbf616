// The work of the queries that walk through the text: locate and extract.
import type { FmIndex, Hit } from '../../lib/index';
import { type Answer, type Contender, claim, timed } from './measure';
import { PatternSet, type PatternSource } from './patterns';
import { figure } from './report';

/** For each pattern. Without a most, one run of spaces would fill a round. */
const HITS = { fewest: 1000, most: 20_000 };
const HITS_PER_ROUND = 300_000;
/** Tried in turn: in DNA, only short patterns are frequent. */
const PATTERN_LENGTHS = [20, 12, 8, 5, 3, 2, 1];
export const RANGE_BYTES = 4096;
const RANGES_PER_ROUND = 1000;

export const WALKS_METHOD =
  `Each round locates about ${figure(HITS_PER_ROUND)} hits of patterns that have ${figure(HITS.fewest)} to ` +
  `${figure(HITS.most)} each, and extracts ${figure(RANGES_PER_ROUND)} ranges of ${figure(RANGE_BYTES)} bytes.`;

export interface Hits {
  /** The number of hits of all the patterns. */
  size: number;
  patterns: PatternSet;
}

interface Ranges {
  size: number;
  starts: number[];
}

/** Distinct patterns of one length. `index` only chooses them, and must be no contender's. */
export function frequentPatterns(index: FmIndex, source: PatternSource, { fewest, most } = HITS): Hits {
  for (const length of PATTERN_LENGTHS) {
    const candidates = source.patterns({ size: 20_000, length });
    const counts = index.countMany(candidates.packed);
    const chosen = new Map<string, Buffer>();
    let size = 0;
    for (const [i, pattern] of candidates.list().entries()) {
      const key = pattern.toString('hex');
      if (counts[i] < fewest || counts[i] > most || chosen.has(key)) continue;
      chosen.set(key, pattern);
      size += counts[i];
      if (size >= HITS_PER_ROUND) {
        return { size, patterns: new PatternSet(Buffer.concat([...chosen.values()]), length) };
      }
    }
  }
  throw new Error(`The corpus has too few patterns with ${fewest} to ${most} hits`);
}

/** Times the queries alone, as the peer does, and keeps a digest of each result. */
function timeEach<Item, Result>(
  items: readonly Item[],
  query: (item: Item) => Result,
  digest: (result: Result, item: Item) => number,
): Answer {
  let seconds = 0;
  const values = items.map((item) => {
    const call = timed(() => query(item));
    seconds += call.seconds;
    return digest(call.values, item);
  });
  return { seconds, values };
}

export function randomRanges(source: PatternSource): Ranges {
  const { starts } = source.ranges({ size: RANGES_PER_ROUND, length: RANGE_BYTES });
  return { size: starts.length, starts };
}

export const sumOfOffsets = (hits: readonly Hit[]) => hits.reduce((sum, hit) => sum + hit.offset, 0);

export function locateEach(index: FmIndex): Contender<Hits> {
  claim(index);
  return ({ patterns }) => timeEach(patterns.list(), (pattern) => index.locate(pattern), sumOfOffsets);
}

/** Checks each range against the text, and gives the sum of its bytes. */
export function extractEach(index: FmIndex, text: Buffer): Contender<Ranges> {
  const checkedSum = (bytes: Buffer, start: number) => {
    if (!bytes.equals(text.subarray(start, start + RANGE_BYTES))) {
      throw new Error(`extract differs from the corpus in the range at ${start}`);
    }
    return bytes.reduce((sum, byte) => sum + byte, 0);
  };
  return ({ starts }) =>
    timeEach(starts, (start) => index.extract(0, start, start + RANGE_BYTES), checkedSum);
}
