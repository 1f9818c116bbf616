import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileDigest } from '../support/build-tasks';
import type { Corpus } from '../support/corpora';
import { CURRENT, library, type Package } from '../support/library';
import { type Cost, checkAgreement, countMany, median, race } from '../support/measure';
import { runNode } from '../support/node-process';
import { PATTERN_BYTES, PatternSource } from '../support/patterns';
import { divsufsort } from '../support/peers';
import { note } from '../support/processes';
import { RELEASE_NAME } from '../support/release';
import { bitsPerByte, figure, heading, megabytes, paragraph, printTable, times } from '../support/report';
import { patternsFor, type Session } from '../support/session';
import { raceSides } from '../support/sides';
import { bytesWithTable } from '../support/sizes';
import { inFreshProcess } from '../support/tasks';

const BUDGET = '2G';
const SCANNED_PATTERNS = 8;
const COLD_STARTS = 5;

function buildWithCommand(from: Package, corpus: Corpus, path: string, memory: string) {
  note(`Running blockfm build ${corpus.name} --memory ${memory} (${from.name})`);
  return runNode([from.command, 'build', corpus.path, '--format', 'bytes', '-o', path, '--memory', memory]);
}

function countByScan(text: Buffer, pattern: Buffer): number {
  let count = 0;
  for (let at = text.indexOf(pattern); at >= 0; at = text.indexOf(pattern, at + 1)) count++;
  return count;
}

/** Includes patterns with NUL, which sdsl cannot check. */
function patternsToScan(source: PatternSource): Buffer[] {
  const patterns = source.patterns({ size: SCANNED_PATTERNS }).list();
  const nul = source.text.indexOf(0);
  if (nul >= 0) patterns.push(Buffer.of(0), source.text.subarray(nul, nul + PATTERN_BYTES));
  return patterns;
}

async function firstCountSeconds(path: string, pattern: Buffer, expected: number): Promise<number> {
  const seconds = [];
  for (let run = 0; run < COLD_STARTS; run++) {
    const result = await inFreshProcess('firstCount', { path, pattern: [...pattern] });
    checkAgreement({ scan: [expected], 'a new process': [result.count] });
    seconds.push(result.seconds);
  }
  return median(seconds);
}

async function reportLargeBuild(session: Session, corpus: Corpus) {
  const directPath = join(session.scratch, `${corpus.name}-direct.fmi`);
  const boundedPath = join(session.scratch, `${corpus.name}-bounded.fmi`);
  // Far more than a direct build takes, so that the default budget of a busy machine cannot cut it up.
  const ample = `${Math.ceil((8 * corpus.bytes) / 2 ** 30) + 1}G`;
  const release = await session.release();
  const releasePath = join(session.scratch, `${corpus.name}-release.fmi`);
  const buildWithBoth = async (path: string, memory: string) => ({
    released: await buildWithCommand(release, corpus, releasePath, memory),
    current: await buildWithCommand(CURRENT, corpus, path, memory),
  });
  const builds = {
    direct: await buildWithBoth(directPath, ample),
    [`\`--memory ${BUDGET}\``]: await buildWithBoth(boundedPath, BUDGET),
  };
  if ((await fileDigest(directPath)) !== (await fileDigest(boundedPath))) {
    throw new Error(`The index of ${corpus.name} depends on the memory budget`);
  }
  session.adopt(corpus, CURRENT, directPath);
  session.adopt(corpus, release, releasePath);

  heading(
    `Building ${corpus.name}`,
    `${megabytes(corpus.bytes)}, with samples, on every core. One run of each; the peak is of the whole process.`,
  );
  const mebibytes = ({ peakBytes }: Cost) => peakBytes / 2 ** 20;
  printTable(
    [
      '`blockfm build`',
      `Seconds, ${release.name}`,
      'Seconds, now',
      'Speed',
      `Peak MiB, ${release.name}`,
      'Peak MiB, now',
      'Peak memory',
    ],
    Object.entries(builds).map(([name, { current, released }]) => [
      name,
      released.seconds,
      current.seconds,
      times(released.seconds / current.seconds),
      mebibytes(released),
      mebibytes(current),
      times(current.peakBytes / released.peakBytes),
    ]),
  );
  await reportCounting(session, corpus);
  return { directPath, boundedPath, direct: builds.direct.current };
}

async function reportCounting(session: Session, corpus: Corpus): Promise<void> {
  const source = new PatternSource(readFileSync(corpus.path));
  const time = await raceSides(
    session.rounds,
    await session.sides(corpus, {}),
    () => source.patterns(),
    countMany,
  );
  paragraph(
    `On the mapped files, \`countMany\` takes ${figure(time.current)} microseconds for each pattern of ` +
      `${PATTERN_BYTES} bytes: ${times(time.release / time.current)} the speed of ${RELEASE_NAME}. On the format 1 ` +
      `file it has ${times(time.release / time.oldFile)}.`,
  );
}

async function reportPeerSort(session: Session, corpus: Corpus, build: Cost): Promise<void> {
  note(`Sorting ${corpus.name} with libdivsufsort`);
  const { seconds, peakBytes } = await divsufsort(session.workspace, corpus);
  paragraph(
    `libdivsufsort takes ${figure(seconds)} seconds and ${figure(peakBytes / 2 ** 20)} MiB for the sort alone. ` +
      `The direct build takes ${times(build.seconds / seconds)} that time.`,
  );
}

async function reportQueries(session: Session, corpus: Corpus, directPath: string, boundedPath: string) {
  const { FmIndex } = library();
  using direct = await FmIndex.open(directPath);
  using bounded = await FmIndex.open(boundedPath);
  using preloaded = await FmIndex.open(directPath, { preload: true });
  using ssa = await session.sdsl('ssa', corpus);
  using ssaHuge = await session.sdsl('ssa', corpus, 'huge');
  const source = patternsFor(corpus, ssa);

  const scanned = patternsToScan(source);
  const scan = scanned.map((pattern) => countByScan(source.text, pattern));
  checkAgreement({ scan, direct: direct.countMany(scanned), bounded: bounded.countMany(scanned) });

  const time = await race(session.rounds, () => source.patterns(), {
    direct: countMany(direct),
    bounded: countMany(bounded),
    preloaded: countMany(preloaded),
    ssa: (patterns) => ssa.count(patterns),
    ssaHuge: (patterns) => ssaHuge.count(patterns),
  });
  const row = (label: string, indexBytes: number, microseconds: number, peer = time.ssa) => [
    label,
    bitsPerByte(indexBytes, corpus.bytes),
    microseconds,
    times(peer / microseconds),
  ];
  printTable(
    [
      '`countMany`',
      'Bits for each byte, with the table',
      'Microseconds for each pattern',
      'Speed against SSA',
    ],
    [
      row('SSA, without samples', ssa.build.indexBytes, time.ssa),
      row('Direct, mapped', bytesWithTable(direct), time.direct),
      row(`Built within ${BUDGET}, mapped`, bytesWithTable(bounded), time.bounded),
      row('SSA, huge pages', ssa.build.indexBytes, time.ssaHuge, time.ssaHuge),
      row('Direct, preloaded', bytesWithTable(preloaded), time.preloaded, time.ssaHuge),
    ],
  );

  const milliseconds = 1000 * (await firstCountSeconds(directPath, scanned[0], scan[0]));
  paragraph(
    `The counts of ${scanned.length} patterns also agree with a scan. In a new process that has loaded the ` +
      `package, with the file in the page cache, \`open\` and the first count take ${figure(milliseconds)} ms ` +
      `(median of ${COLD_STARTS}).`,
  );
}

export async function linuxBuildSuite(session: Session): Promise<void> {
  for (const corpus of await session.corpora(['linux'])) await reportLargeBuild(session, corpus);
}

export async function linuxSuite(session: Session): Promise<void> {
  for (const corpus of await session.corpora(['linux'])) {
    const { directPath, boundedPath, direct } = await reportLargeBuild(session, corpus);
    await reportPeerSort(session, corpus, direct);
    await reportQueries(session, corpus, directPath, boundedPath);
  }
}
