import { isUtf8 } from 'node:buffer';
import type { FmIndex } from '../../lib/index';
import { type Corpus, PAPER_CORPORA } from '../support/corpora';
import { type Contender, countEach, countMany, race, timed } from '../support/measure';
import { OpenIndexes } from '../support/open-indexes';
import { PATTERN_BYTES, PATTERNS_PER_ROUND, type PatternSet } from '../support/patterns';
import { bitsPerByte, figure, heading, printByCorpus } from '../support/report';
import { measureEach, patternsFor, type Session } from '../support/session';
import { bitsWithTable } from '../support/sizes';

/** Few enough that the table is still far from full when they end. */
const FIRST_PATTERNS = 10_000;

/**
 * A new index for each round. All are verified beforehand, so that only the prefix table is cold, and not the
 * pages or the checksums.
 */
async function onColdTable(open: () => Promise<FmIndex>, rounds: number): Promise<Contender<PatternSet>> {
  const unused: Contender<PatternSet>[] = [];
  for (let round = 0; round <= rounds; round++) {
    const index = await open();
    await index.verify();
    unused.push(countMany(index));
  }
  let round = 0;
  return (patterns) => unused[round++](patterns);
}

async function measure(session: Session, corpus: Corpus) {
  using indexes = new OpenIndexes();
  const open = (preload = false) => indexes.add(session.open(corpus, { countOnly: true }, { preload }));
  const [mapped, forStrings] = [await open(), await open()];
  using ssa = await session.sdsl('ssa', corpus);
  using ssaHuge = await session.sdsl('ssa', corpus, 'huge');
  const source = patternsFor(corpus, ssa);

  const anyBytes = await race(session.rounds, () => source.patterns(), {
    mapped: countMany(mapped),
    ssa: (patterns) => ssa.count(patterns),
    preloaded: countMany(await open(true)),
    single: countEach(await open()),
    ssaHuge: (patterns) => ssaHuge.count(patterns),
  });
  const first = await race(session.rounds, () => source.patterns({ size: FIRST_PATTERNS }), {
    cold: await onColdTable(open, session.rounds),
    ssa: (patterns) => ssa.count(patterns),
  });
  // A pattern that cuts a character in two is no string.
  const wholeCharacters = await race(session.rounds, () => source.patterns({ accept: isUtf8 }), {
    packed: countMany(await open()),
    strings: (patterns) => {
      const strings = patterns.list().map(String);
      return timed(() => forStrings.countMany(strings));
    },
  });
  return {
    ...anyBytes,
    ...wholeCharacters,
    first,
    fileBits: mapped.stats.bitsPerByte,
    bits: bitsWithTable(mapped),
    ssaBits: bitsPerByte(ssa.build.indexBytes, corpus.bytes),
  };
}

export async function countSuite(session: Session): Promise<void> {
  const results = await measureEach(await session.corpora(PAPER_CORPORA), (corpus) =>
    measure(session, corpus),
  );
  heading(
    'Count',
    `Count-only indexes on one thread. Each round has ${figure(PATTERNS_PER_ROUND)} new patterns of ` +
      `${PATTERN_BYTES} bytes, drawn from the text. Times are microseconds for each pattern. ` +
      "SSA is sdsl-lite's `csa_wt` over `wt_huff<bit_vector, rank_support_v<>>`; it has huge pages " +
      `against the preloaded index. A cold table is that of a new index, over its first ${figure(FIRST_PATTERNS)} patterns.`,
  );
  printByCorpus(results, [
    { label: 'Text, MB', value: (r) => r.corpus.bytes / 1e6 },
    { label: 'Bits for each byte, file', value: (r) => r.fileBits },
    { label: 'Bits for each byte, with the prefix table', value: (r) => r.bits },
    { label: 'Bits for each byte, SSA', value: (r) => r.ssaBits },
    { label: 'SSA', value: (r) => r.ssa },
    { label: 'SSA, huge pages', value: (r) => r.ssaHuge },
    { label: '`countMany`, mapped', value: (r) => r.mapped },
    { label: '`countMany`, preloaded', value: (r) => r.preloaded },
    { label: '`countMany`, cold table', value: (r) => r.first.cold },
    { label: '`count`, one call each', value: (r) => r.single },
    { label: 'Speed against SSA: `countMany`, mapped', value: (r) => r.ssa / r.mapped, ratio: true },
    {
      label: 'Speed against SSA: `countMany`, preloaded',
      value: (r) => r.ssaHuge / r.preloaded,
      ratio: true,
    },
    {
      label: 'Speed against SSA: `countMany`, cold table',
      value: (r) => r.first.ssa / r.first.cold,
      ratio: true,
    },
    { label: 'Speed against SSA: `count`', value: (r) => r.ssa / r.single, ratio: true },
    {
      label: 'Time of strings against the same bytes packed',
      value: (r) => r.strings / r.packed,
      ratio: true,
    },
  ]);
}
