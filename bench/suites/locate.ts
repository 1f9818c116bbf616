import type { Corpus } from '../support/corpora';
import { race } from '../support/measure';
import { bitsPerByte, heading, printByCorpus } from '../support/report';
import { measureEach, patternsFor, type Session } from '../support/session';
import { bitsWithTable } from '../support/sizes';
import {
  extractEach,
  frequentPatterns,
  locateEach,
  RANGE_BYTES,
  randomRanges,
  WALKS_METHOD,
} from '../support/walks';

async function measure(session: Session, corpus: Corpus) {
  using index = await session.open(corpus, {});
  using chooser = await session.open(corpus, {});
  using sparse = await session.sdsl('ssa-sparse-marks', corpus);
  using plain = await session.sdsl('ssa-plain-marks', corpus);
  const source = patternsFor(corpus, sparse);

  const locate = await race(session.rounds, () => frequentPatterns(chooser, source), {
    ours: locateEach(index),
    sparse: ({ patterns }) => sparse.locate(patterns),
    plain: ({ patterns }) => plain.locate(patterns),
  });
  // Extracting reads no marks, so one peer stands for both.
  const extract = await race(session.rounds, () => randomRanges(source), {
    ours: extractEach(index, source.text),
    ssa: ({ starts }) => sparse.extract(starts, RANGE_BYTES),
  });
  return {
    locate,
    extract,
    bits: bitsWithTable(index),
    sparseBits: bitsPerByte(sparse.build.indexBytes, corpus.bytes),
    plainBits: bitsPerByte(plain.build.indexBytes, corpus.bytes),
  };
}

export async function locateSuite(session: Session): Promise<void> {
  const results = await measureEach(await session.corpora(['sources']), (corpus) => measure(session, corpus));
  heading(
    'Locate and extract',
    "The default index, mapped, beside sdsl-lite's SSA, on one thread. Both sample every 32nd text position " +
      'for locating and every 64th for extracting. SSA marks its sampled rows in a sparse bitvector or a ' +
      `plain one. ${WALKS_METHOD}`,
  );
  printByCorpus(results, [
    { label: 'Bits for each byte, with the prefix table', value: (r) => r.bits },
    { label: 'Bits for each byte, SSA, sparse marks', value: (r) => r.sparseBits },
    { label: 'Bits for each byte, SSA, plain marks', value: (r) => r.plainBits },
    { label: 'Microseconds for each hit', value: (r) => r.locate.ours },
    { label: 'Microseconds for each hit, SSA, sparse marks', value: (r) => r.locate.sparse },
    { label: 'Microseconds for each hit, SSA, plain marks', value: (r) => r.locate.plain },
    { label: 'Microseconds for each range', value: (r) => r.extract.ours },
    { label: 'Microseconds for each range, SSA', value: (r) => r.extract.ssa },
    {
      label: 'Speed against the faster SSA: `locate`',
      value: ({ locate }) => Math.min(locate.sparse, locate.plain) / locate.ours,
      ratio: true,
    },
    { label: 'Speed against SSA: `extract`', value: (r) => r.extract.ssa / r.extract.ours, ratio: true },
  ]);
}
