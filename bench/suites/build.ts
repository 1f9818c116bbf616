import { join } from 'node:path';
import { type Corpus, PAPER_CORPORA } from '../support/corpora';
import { type Cost, checkAgreement, median } from '../support/measure';
import { divsufsort } from '../support/peers';
import { heading, printByCorpus } from '../support/report';
import { measureEach, type Session } from '../support/session';
import { inFreshProcess } from '../support/tasks';

const THREADS = 2;

function summarize(runs: readonly (Cost & { idleBytes?: number })[], corpus: Corpus) {
  return {
    seconds: median(runs.map((run) => run.seconds)),
    peak: Math.max(...runs.map((run) => run.peakBytes - (run.idleBytes ?? 0))) / corpus.bytes,
  };
}

async function measure(session: Session, corpus: Corpus) {
  const path = join(session.scratch, 'timed-build.fmi');
  const peers = [];
  const sorts = [];
  const builds = [];
  for (let round = 0; round < session.rounds; round++) {
    peers.push(await divsufsort(session.workspace, corpus));
    sorts.push(await inFreshProcess('suffixArray', { corpus: corpus.path }));
    builds.push(await inFreshProcess('countOnlyBuild', { corpus: corpus.path, path, threads: THREADS }));
    checkAgreement({ libdivsufsort: [peers[round].digest], suffixArray: [sorts[round].digest] });
  }
  return { peer: summarize(peers, corpus), sort: summarize(sorts, corpus), build: summarize(builds, corpus) };
}

export async function buildSuite(session: Session): Promise<void> {
  const results = await measureEach(await session.corpora(PAPER_CORPORA), (corpus) =>
    measure(session, corpus),
  );
  heading(
    'Build',
    'Each run is a new process. The two sorts use one thread and start with the text in memory. ' +
      `The whole build is count-only, on ${THREADS} threads, from the text's file to the index file on disk. ` +
      'Peak memory is in bytes for each byte, with the text and without what Node holds when idle.',
  );
  printByCorpus(results, [
    { label: 'Seconds: libdivsufsort', value: (r) => r.peer.seconds },
    { label: 'Seconds: `suffixArray`', value: (r) => r.sort.seconds },
    { label: 'Seconds: whole build', value: (r) => r.build.seconds },
    { label: 'Peak memory: libdivsufsort', value: (r) => r.peer.peak },
    { label: 'Peak memory: `suffixArray`', value: (r) => r.sort.peak },
    { label: 'Peak memory: whole build', value: (r) => r.build.peak },
    {
      label: 'Time against libdivsufsort: `suffixArray`',
      value: (r) => r.sort.seconds / r.peer.seconds,
      ratio: true,
    },
    {
      label: 'Time against libdivsufsort: whole build',
      value: (r) => r.build.seconds / r.peer.seconds,
      ratio: true,
    },
  ]);
}
