import { type Corpus, PAPER_CORPORA } from '../support/corpora';
import { countEach, countMany, race } from '../support/measure';
import { PATTERN_BYTES, RRR_PATTERNS_PER_ROUND } from '../support/patterns';
import { bitsPerByte, figure, heading, printByCorpus } from '../support/report';
import { measureEach, patternsFor, type Session } from '../support/session';
import { bitsWithTable } from '../support/sizes';

async function measure(session: Session, corpus: Corpus) {
  const open = () => session.open(corpus, { countOnly: true, variant: 'fixed-block-rrr' });
  using index = await open();
  using forSingles = await open();
  using peer = await session.sdsl('ssa-rrr', corpus);
  const source = patternsFor(corpus, peer);
  const microseconds = await race(session.rounds, () => source.patterns({ size: RRR_PATTERNS_PER_ROUND }), {
    batched: countMany(index),
    single: countEach(forSingles),
    peer: (patterns) => peer.count(patterns),
  });
  const peerBits = bitsPerByte(peer.build.indexBytes, corpus.bytes);
  return { ...microseconds, fileBits: index.stats.bitsPerByte, bits: bitsWithTable(index), peerBits };
}

export async function rrrSuite(session: Session): Promise<void> {
  const results = await measureEach(await session.corpora(PAPER_CORPORA), (corpus) =>
    measure(session, corpus),
  );
  heading(
    'The smallest variant',
    "Count-only `fixed-block-rrr`, mapped, beside SSA+RRR: sdsl-lite's `csa_wt` over " +
      `\`wt_huff<rrr_vector<63>>\`. One thread, and ${figure(RRR_PATTERNS_PER_ROUND)} new patterns of ${PATTERN_BYTES} bytes ` +
      'in each round. Times are microseconds for each pattern.',
  );
  printByCorpus(results, [
    { label: 'Bits for each byte, file', value: (r) => r.fileBits },
    { label: 'Bits for each byte, with the prefix table', value: (r) => r.bits },
    { label: 'Bits for each byte, SSA+RRR', value: (r) => r.peerBits },
    { label: 'SSA+RRR', value: (r) => r.peer },
    { label: '`countMany`', value: (r) => r.batched },
    { label: '`count`, one call each', value: (r) => r.single },
    { label: 'Size against SSA+RRR, with the table', value: (r) => r.bits / r.peerBits, ratio: true },
    { label: 'Speed against SSA+RRR: `countMany`', value: (r) => r.peer / r.batched, ratio: true },
    { label: 'Speed against SSA+RRR: `count`', value: (r) => r.peer / r.single, ratio: true },
  ]);
}
