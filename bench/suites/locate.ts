import type { FmIndex } from '../../lib/index';
import type { Corpus } from '../support/corpora';
import { type Answer, race, timed } from '../support/measure';
import { PatternSet, type PatternSource } from '../support/patterns';
import { bitsPerByte, figure, heading, printByCorpus } from '../support/report';
import { measureEach, patternsFor, type Session } from '../support/session';

const FEWEST_HITS = 1000;
/** Or else one run of spaces would fill a round. */
const MOST_HITS = 20_000;
const HITS_PER_ROUND = 300_000;
/** Tried in turn: in DNA, only short patterns are frequent. */
const PATTERN_LENGTHS = [20, 12, 8, 5, 3, 2];
const RANGE_BYTES = 4096;
const RANGES_PER_ROUND = 1000;

/** Distinct patterns of one length. `size` is the number of their hits. */
function frequentPatterns(index: FmIndex, source: PatternSource) {
  for (const length of PATTERN_LENGTHS) {
    const candidates = source.patterns({ size: 20_000, length });
    const counts = index.countMany(candidates.packed);
    const chosen = new Map<string, Buffer>();
    let size = 0;
    for (const [i, pattern] of candidates.list().entries()) {
      const key = pattern.toString('hex');
      if (counts[i] < FEWEST_HITS || counts[i] > MOST_HITS || chosen.has(key)) continue;
      chosen.set(key, pattern);
      size += counts[i];
      if (size >= HITS_PER_ROUND) {
        return { size, patterns: new PatternSet(Buffer.concat([...chosen.values()]), length) };
      }
    }
  }
  throw new Error(`The corpus has too few patterns with ${FEWEST_HITS} to ${MOST_HITS} hits`);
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

async function measure(session: Session, corpus: Corpus) {
  using index = await session.open(corpus, {});
  using ssa = await session.sdsl('ssa-sampled', corpus);
  const source = patternsFor(corpus, ssa);

  const locate = await race(session.rounds, () => frequentPatterns(index, source), {
    ours: ({ patterns }) =>
      timeEach(
        patterns.list(),
        (pattern) => index.locate(pattern),
        (hits) => hits.reduce((sum, hit) => sum + hit.offset, 0),
      ),
    ssa: ({ patterns }) => ssa.locate(patterns),
  });

  const drawRanges = () => ({
    size: RANGES_PER_ROUND,
    starts: source.ranges({ size: RANGES_PER_ROUND, length: RANGE_BYTES }).starts,
  });
  const checkedSum = (bytes: Buffer, start: number) => {
    if (!bytes.equals(source.text.subarray(start, start + RANGE_BYTES))) {
      throw new Error(`extract differs from ${corpus.name} in the range at ${start}`);
    }
    return bytes.reduce((sum, byte) => sum + byte, 0);
  };
  const extract = await race(session.rounds, drawRanges, {
    ours: ({ starts }) =>
      timeEach(starts, (start) => index.extract(0, start, start + RANGE_BYTES), checkedSum),
    ssa: ({ starts }) => ssa.extract(starts, RANGE_BYTES),
  });

  const ssaBits = bitsPerByte(ssa.build.indexBytes, corpus.bytes);
  return { locate, extract, bits: index.stats.bitsPerByte, ssaBits };
}

export async function locateSuite(session: Session): Promise<void> {
  const results = await measureEach(await session.corpora(['sources']), (corpus) => measure(session, corpus));
  heading(
    'Locate and extract',
    "The default index, mapped, beside sdsl-lite's SSA with samples 32 and 64, on one thread. " +
      `Each round locates about ${figure(HITS_PER_ROUND)} hits of patterns that have ${figure(FEWEST_HITS)} to ` +
      `${figure(MOST_HITS)} each, and extracts ${figure(RANGES_PER_ROUND)} ranges of ${figure(RANGE_BYTES)} bytes.`,
  );
  printByCorpus(results, [
    { label: 'Bits for each byte', value: (r) => r.bits },
    { label: 'Bits for each byte, SSA', value: (r) => r.ssaBits },
    { label: 'Microseconds for each hit', value: (r) => r.locate.ours },
    { label: 'Microseconds for each hit, SSA', value: (r) => r.locate.ssa },
    { label: 'Microseconds for each range', value: (r) => r.extract.ours },
    { label: 'Microseconds for each range, SSA', value: (r) => r.extract.ssa },
    { label: 'Speed against SSA: `locate`', value: (r) => r.locate.ssa / r.locate.ours, ratio: true },
    { label: 'Speed against SSA: `extract`', value: (r) => r.extract.ssa / r.extract.ours, ratio: true },
  ]);
}
