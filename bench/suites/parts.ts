import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FmIndex } from '../../lib/index';
import { buildPart } from '../../lib/parts/build-part';
import { filesUnder, linuxTree } from '../support/corpora';
import { COMMAND, library } from '../support/library';
import { countEach, countMany, median, race, timedAsync } from '../support/measure';
import { type PatternSet, PatternSource } from '../support/patterns';
import { note, run } from '../support/processes';
import { figure, heading, megabytes, printTable, times } from '../support/report';
import type { Session } from '../support/session';

const PARTS = 8;
const MANY_PARTS = 1000;
const DESCRIPTORS = 256;
const SHORT_BATCH = 2000;
const ESTIMATE = { bytes: 1e13, partBytes: 2 ** 30, cores: 1000, patterns: 1e6 };

/** The smallest size, in steps of half a percent, at which the files fill no more than `PARTS` parts. */
async function partSizeFor(tree: string, bytes: number, folder: string): Promise<number> {
  for (let partSize = Math.ceil((1.005 * bytes) / PARTS); ; partSize = Math.ceil(1.005 * partSize)) {
    const { parts } = await library().buildParts(tree, { folder, partSize, format: 'bytes', planOnly: true });
    rmSync(folder, { recursive: true });
    if (parts <= PARTS) return partSize;
  }
}

async function compareQueries(session: Session, path: string, folder: string, source: PatternSource) {
  const { FmIndex } = library();
  using whole = await FmIndex.open(path);
  using parts = await FmIndex.open(folder);
  using loneWhole = await FmIndex.open(path);
  using loneParts = await FmIndex.open(folder);
  using forOne = await FmIndex.open(folder);
  using forTwo = await FmIndex.open(folder);
  const onThreads = (index: FmIndex, threads: number) => (patterns: PatternSet) =>
    timedAsync(() => index.countManyAsync(patterns.packed, { threads }));
  const draw = (size: number) => () => source.patterns({ size });
  return {
    batch: await race(session.rounds, draw(100_000), { whole: countMany(whole), parts: countMany(parts) }),
    lone: await race(session.rounds, draw(20_000), {
      whole: countEach(loneWhole),
      parts: countEach(loneParts),
    }),
    short: await race(10 * session.rounds, draw(SHORT_BATCH), {
      one: onThreads(forOne, 1),
      two: onThreads(forTwo, 2),
    }),
  };
}

/** In a new process that may have few files open. */
async function secondsToOpenMany({ scratch, rounds }: Session): Promise<number> {
  const [input, folder] = [join(scratch, 'many.jsonl'), join(scratch, 'many')];
  const lines = Array.from({ length: MANY_PARTS }, (_, i) => `{"text":"record ${MANY_PARTS + i}"}\n`);
  writeFileSync(input, lines.join(''));
  const plan = () => library().buildParts(input, { folder, partSize: lines[0].length, planOnly: true });
  for (const part of (await plan()).pending) await buildPart(folder, part, { threads: 1 });
  await plan();
  const limited = ['-c', `ulimit -n ${DESCRIPTORS} && exec "$@"`, 'sh', process.execPath, COMMAND];
  const seconds = [];
  for (let round = 0; round < rounds; round++) {
    const answer = await timedAsync(() => run('sh', [...limited, 'count', folder, 'record']));
    if (Number.parseInt(answer.values, 10) !== MANY_PARTS) throw new Error(`A wrong count: ${answer.values}`);
    seconds.push(answer.seconds);
  }
  return median(seconds);
}

function printEstimate(
  bytesPerSecond: number,
  speedUp: number,
  indexShare: number,
  microseconds: number,
): void {
  const { bytes, partBytes, cores, patterns } = ESTIMATE;
  const parts = Math.ceil(bytes / partBytes);
  const roundSeconds = (partBytes / bytesPerSecond) * (2 / speedUp);
  heading('10 TB, on paper', `An estimate from the figures above, for ${figure(parts)} parts of 1 GiB.`);
  printTable(
    ['', 'estimate'],
    [
      ['Building, core-hours', bytes / bytesPerSecond / 3600],
      [`Building on ${figure(cores)} cores, minutes`, (Math.ceil(parts / cores) * roundSeconds) / 60],
      ['The index, TB', (bytes * indexShare) / 1e12],
      ['A million patterns, core-hours', (parts * patterns * microseconds) / 1e6 / 3600],
    ],
  );
}

export async function partsSuite(session: Session): Promise<void> {
  const { buildParts, FmIndex, readDocuments } = library();
  const tree = await linuxTree(session.workspace);
  const files = filesUnder(tree);
  const bytes = files.reduce((sum, file) => sum + statSync(file).size, 0);
  const folder = join(session.scratch, 'parts');
  const partSize = await partSizeFor(tree, bytes, folder);

  // First, so that both timed builds find the files cached.
  note('Building the Linux tree as one file');
  const path = join(session.scratch, 'whole.fmi');
  using whole = await FmIndex.build(readDocuments(tree, { format: 'bytes' }), { path });
  const secondsWith = async (jobs: number) => {
    note(`Building it in parts, ${jobs} at a time`);
    rmSync(folder, { recursive: true, force: true });
    return (
      await timedAsync(() => buildParts(tree, { folder, partSize, format: 'bytes', jobs, threads: jobs }))
    ).seconds;
  };
  const [one, two] = [await secondsWith(1), await secondsWith(2)];
  using parts = await FmIndex.open(folder);
  const sample = Buffer.concat(files.filter((_, i) => i % 16 === 0).map((file) => readFileSync(file)));
  const { batch, lone, short } = await compareQueries(session, path, folder, new PatternSource(sample));
  const opening = await secondsToOpenMany(session);

  const { files: count, indexBytes } = parts.stats;
  heading(
    'Parts',
    `The Linux tree, ${megabytes(bytes)}, in ${count} parts. Each job has one thread, and each build runs once, planning ` +
      'included. Queries are in microseconds for each pattern of 20 bytes.',
  );
  const compared = (label: string, a: number, b: number, ratio: number) => [label, a, b, times(ratio)];
  printTable(
    ['', 'first', 'second', 'ratio'],
    [
      compared('Seconds to build: one job, two jobs', one, two, one / two),
      compared(
        'MB of index: one file, parts',
        whole.stats.indexBytes / 1e6,
        indexBytes / 1e6,
        indexBytes / whole.stats.indexBytes,
      ),
      compared('`countMany`: one file, parts', batch.whole, batch.parts, batch.parts / batch.whole),
      compared('`count`: one file, parts', lone.whole, lone.parts, lone.parts / lone.whole),
      compared(
        `${figure(SHORT_BATCH)} patterns on the parts: one thread, two`,
        short.one,
        short.two,
        short.one / short.two,
      ),
      [
        `Seconds for \`blockfm count\` on ${figure(MANY_PARTS)} parts, with ${DESCRIPTORS} descriptors`,
        opening,
        '',
        '',
      ],
    ],
  );
  printEstimate(bytes / one, one / two, indexBytes / bytes, batch.parts / count);
}
