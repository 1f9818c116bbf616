import { isUtf8 } from 'node:buffer';
import { type Corpus, PAPER_CORPORA } from '../support/corpora';
import { countEach, countMany, race, timed } from '../support/measure';
import { PATTERN_BYTES, PATTERNS_PER_ROUND } from '../support/patterns';
import { bitsPerByte, figure, heading, printByCorpus } from '../support/report';
import { measureEach, patternsFor, type Session } from '../support/session';

async function measure(session: Session, corpus: Corpus) {
  using mapped = await session.open(corpus, { countOnly: true });
  using preloaded = await session.open(corpus, { countOnly: true }, { preload: true });
  using ssa = await session.sdsl('ssa', corpus);
  const source = patternsFor(corpus, ssa);

  const anyBytes = await race(session.rounds, () => source.patterns(), {
    mapped: countMany(mapped),
    preloaded: countMany(preloaded),
    single: countEach(mapped),
    ssa: (patterns) => ssa.count(patterns),
  });
  // A pattern that cuts a character in two is no string.
  const wholeCharacters = await race(session.rounds, () => source.patterns({ accept: isUtf8 }), {
    packed: countMany(mapped),
    strings: (patterns) => {
      const strings = patterns.list().map(String);
      return timed(() => mapped.countMany(strings));
    },
  });
  return {
    ...anyBytes,
    ...wholeCharacters,
    bits: mapped.stats.bitsPerByte,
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
      "SSA is sdsl-lite's `csa_wt` over `wt_huff<bit_vector, rank_support_v<>>`.",
  );
  printByCorpus(results, [
    { label: 'Text, MB', value: (r) => r.corpus.bytes / 1e6 },
    { label: 'Bits for each byte', value: (r) => r.bits },
    { label: 'Bits for each byte, SSA', value: (r) => r.ssaBits },
    { label: 'SSA', value: (r) => r.ssa },
    { label: '`countMany`, mapped', value: (r) => r.mapped },
    { label: '`countMany`, preloaded', value: (r) => r.preloaded },
    { label: '`count`, one call each', value: (r) => r.single },
    { label: 'Speed against SSA: `countMany`, mapped', value: (r) => r.ssa / r.mapped, ratio: true },
    { label: 'Speed against SSA: `countMany`, preloaded', value: (r) => r.ssa / r.preloaded, ratio: true },
    { label: 'Speed against SSA: `count`', value: (r) => r.ssa / r.single, ratio: true },
    {
      label: 'Time of strings against the same bytes packed',
      value: (r) => r.strings / r.packed,
      ratio: true,
    },
  ]);
}
