import { join } from 'node:path';
import type { PhaseTime } from '../../lib/addon/binding';
import { fileDigest } from '../support/build-tasks';
import { type Corpus, PAPER_CORPORA } from '../support/corpora';
import { CURRENT } from '../support/library';
import { type Cost, checkAgreement, median } from '../support/measure';
import { divsufsort } from '../support/peers';
import { RELEASE_NAME } from '../support/release';
import { figure, heading, paragraph, printByCorpus, printTable, type Row } from '../support/report';
import { measureEach, type Session } from '../support/session';
import { inFreshProcess } from '../support/tasks';

const THREADS = 2;
const PREDICTED_THREADS = 16;

type Run = Cost & { idleBytes?: number; phases?: PhaseTime[] };
type Result = Awaited<ReturnType<typeof measure>> & { corpus: Corpus };

function summarize(runs: readonly Run[], corpus: Corpus) {
  return {
    seconds: median(runs.map((run) => run.seconds)),
    peak: Math.max(...runs.map((run) => run.peakBytes - (run.idleBytes ?? 0))) / corpus.bytes,
  };
}

function medianPhases(runs: readonly { phases?: PhaseTime[] }[]): PhaseTime[] {
  const all = runs.flatMap((run) => run.phases ?? []);
  return [...new Set(all.map(({ name }) => name))].map((name) => {
    const times = all.filter((phase) => phase.name === name);
    return {
      name,
      seconds: median(times.map((phase) => phase.seconds)),
      serialSeconds: median(times.map((phase) => phase.serialSeconds)),
    };
  });
}

async function measure(session: Session, corpus: Corpus) {
  const release = await session.release();
  const pathOf = (name: string) => join(session.scratch, `timed-${name}.fmi`);
  const build = (from: typeof CURRENT, threads: number) => () =>
    inFreshProcess('wholeBuild', { from, corpus: corpus.path, path: pathOf(from.name + threads), threads });
  const builds = {
    one: build(CURRENT, 1),
    releaseOne: build(release, 1),
    two: build(CURRENT, THREADS),
    releaseTwo: build(release, THREADS),
  };
  const names = Object.keys(builds) as (keyof typeof builds)[];
  const runs: Record<keyof typeof builds, Run[]> = { one: [], releaseOne: [], two: [], releaseTwo: [] };
  const peers = [];
  const sorts = [];
  const timedSorts = [];
  for (let round = 0; round < session.rounds; round++) {
    peers.push(await divsufsort(session.workspace, corpus));
    sorts.push(await inFreshProcess('suffixArray', { corpus: corpus.path }));
    checkAgreement({ libdivsufsort: [peers[round].digest], suffixArray: [sorts[round].digest] });
    for (const turn of names.keys()) {
      const name = names[(round + turn) % names.length];
      runs[name].push(await builds[name]());
    }
    const [alone, shared] = await Promise.all(
      [1, THREADS].map((threads) => fileDigest(pathOf(CURRENT.name + threads))),
    );
    if (alone !== shared) throw new Error(`The index of ${corpus.name} depends on the number of threads`);
    timedSorts.push(await inFreshProcess('sortPhases', { corpus: corpus.path, threads: THREADS }));
  }
  const sortPhases = medianPhases(timedSorts).map((phase) => ({ ...phase, name: `sort: ${phase.name}` }));
  return {
    peer: summarize(peers, corpus),
    sort: summarize(sorts, corpus),
    one: summarize(runs.one, corpus),
    two: summarize(runs.two, corpus),
    releaseOne: summarize(runs.releaseOne, corpus),
    releaseTwo: summarize(runs.releaseTwo, corpus),
    phases: medianPhases(runs.two).flatMap((phase) => (phase.name === 'sort' ? sortPhases : [phase])),
  };
}

/** Amdahl's law. Node's own thread works beside the others while writing, so there the slower side decides. */
function predictedSeconds({ phases }: Result): number {
  const shortened = (seconds: number) => (seconds * THREADS) / PREDICTED_THREADS;
  const predict = ({ name, seconds, serialSeconds }: PhaseTime) =>
    name === 'write'
      ? Math.max(serialSeconds, shortened(seconds))
      : serialSeconds + shortened(seconds - serialSeconds);
  return phases.reduce((sum, phase) => sum + predict(phase), 0);
}

function printPhases(results: readonly Result[]): void {
  paragraph(
    `Seconds in each phase on ${THREADS} threads, and the share of them that runs on one thread. ` +
      "The sort's phases come from a run of their own.",
  );
  const names = new Set(results.flatMap(({ phases }) => phases.map(({ name }) => name)));
  const cell = (phase?: PhaseTime) =>
    phase ? `${figure(phase.seconds)} (${Math.round((100 * phase.serialSeconds) / phase.seconds)}%)` : '';
  printTable(
    ['', ...results.map(({ corpus }) => corpus.name)],
    [...names].map((name) => [
      name,
      ...results.map(({ phases }) => cell(phases.find((phase) => phase.name === name))),
    ]),
  );
  paragraph(
    `A prediction, not a measurement: ${PREDICTED_THREADS} cores, if the shared parts scale fully and memory keeps up.`,
  );
  printByCorpus(results, [
    { label: 'Predicted seconds', value: predictedSeconds },
    {
      label: 'Predicted speed against one thread',
      value: (r) => r.one.seconds / predictedSeconds(r),
      ratio: true,
    },
  ]);
}

export async function buildSuite(session: Session): Promise<void> {
  const results = await measureEach(await session.corpora(PAPER_CORPORA), (corpus) =>
    measure(session, corpus),
  );
  heading(
    'Build',
    'Each run is a new process, and the contenders take turns. The two sorts use one thread and start with the ' +
      "text in memory. A build has samples, and goes from the text's file to the index file on disk. " +
      'Peak memory is in bytes for each byte, with the text and without what Node holds when idle.',
  );
  const contenders = [
    ['peer', 'libdivsufsort'],
    ['sort', '`suffixArray`'],
    ['one', 'build, 1 thread'],
    ['two', `build, ${THREADS} threads`],
    ['releaseOne', `${RELEASE_NAME}, 1 thread`],
    ['releaseTwo', `${RELEASE_NAME}, ${THREADS} threads`],
  ] as const;
  const ratio = (label: string, value: Row<Result>['value']): Row<Result> => ({ label, value, ratio: true });
  printByCorpus<Result>(results, [
    ...contenders.map(([key, name]) => ({ label: `Seconds: ${name}`, value: (r: Result) => r[key].seconds })),
    ...contenders.map(([key, name]) => ({
      label: `Peak memory: ${name}`,
      value: (r: Result) => r[key].peak,
    })),
    ratio(`Speed against ${RELEASE_NAME}: ${THREADS} threads`, (r) => r.releaseTwo.seconds / r.two.seconds),
    ratio(`Speed against ${RELEASE_NAME}: 1 thread`, (r) => r.releaseOne.seconds / r.one.seconds),
    ratio(`Speed of ${THREADS} threads against 1`, (r) => r.one.seconds / r.two.seconds),
    ratio(`Peak memory against ${RELEASE_NAME}: ${THREADS} threads`, (r) => r.two.peak / r.releaseTwo.peak),
    ratio('Time against libdivsufsort: `suffixArray`', (r) => r.sort.seconds / r.peer.seconds),
    ratio(`Time against libdivsufsort: build, ${THREADS} threads`, (r) => r.two.seconds / r.peer.seconds),
  ]);
  printPhases(results);
}
