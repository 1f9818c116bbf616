// An index that is on the disk and not in memory.
import { statSync } from 'node:fs';
import { MemoryCap } from '../probe/memory-cap';
import { Probe } from '../probe/probe';
import type { Outcome, Work } from '../probe/program';
import { checkAgreement, median } from '../support/measure';
import { PATTERN_BYTES } from '../support/patterns';
import { note, run } from '../support/processes';
import { RELEASE_NAME } from '../support/release';
import { figure, heading, megabytes, paragraph, printTable, times } from '../support/report';
import type { Session } from '../support/session';
import type { Side, Sides } from '../support/sides';

const COLD_BATCHES = [1000, 100_000];
const INDEX_TO_MEMORY = 4;
/** Node itself takes about half of this. */
const SMALLEST_CAP = 100e6;
const CAPPED_BATCH = 1000;
/** Under a cap, a reader that reads far ahead may read megabytes for every step of a search. */
const CAPPED_SECONDS = 120;
/** What `timeout` exits with. */
const TIMED_OUT = 124;

type Attempt = (side: Side, work: Work) => Promise<Outcome>;

/** Drops this one file from the page cache first. */
function fromDisk(probe: Probe, through?: readonly string[]): Attempt {
  return async (side, work) => {
    await run('dd', [`if=${side.path}`, 'iflag=nocache', 'count=0']);
    const outcome = await probe.run(side, work, through);
    if (outcome.readBytes > 0) return outcome;
    throw new Error(`${side.path} was not read from a disk. Give --dir a folder on one.`);
  };
}

function fromCache(probe: Probe): Attempt {
  return async (side, work) => {
    await probe.run(side, work);
    return probe.run(side, work);
  };
}

function batchOf(probe: Probe, size: number): () => Work {
  return () => ({ call: 'countMany', patterns: probe.drawPatterns(size), batches: [size] });
}

async function compare(label: string, rounds: number, sides: Sides, attempt: Attempt, draw: () => Work) {
  note(`Measuring ${label}`);
  const runs: Record<'release' | 'current', Outcome[]> = { release: [], current: [] };
  const order = ['release', 'current'] as const;
  for (let round = 0; round < rounds; round++) {
    const work = draw();
    for (const name of round % 2 ? order.toReversed() : order)
      runs[name].push(await attempt(sides[name], work));
    checkAgreement({ release: [runs.release[round].total], current: [runs.current[round].total] });
  }
  const read = order.map((name) => median(runs[name].map((outcome) => outcome.readBytes / 1e6)));
  const [release, current] = order.map((name) => median(runs[name].map((outcome) => outcome.seconds * 1000)));
  return [label, ...read, release, current, times(release / current)];
}

export async function coldSuite(session: Session): Promise<void> {
  for (const corpus of await session.corpora(['linux'])) {
    const sides = await session.sides(corpus, {});
    const probe = new Probe(session.scratch, corpus);
    const cases: [string, Attempt, () => Work][] = [
      ['One `count`', fromDisk(probe), () => ({ call: 'count', patterns: probe.drawPatterns(1) })],
      ...COLD_BATCHES.map((size): [string, Attempt, () => Work] => [
        `\`countMany\` of ${figure(size)}`,
        fromDisk(probe),
        batchOf(probe, size),
      ]),
      ['`verify`', fromDisk(probe), () => ({ call: 'verify' })],
      ['`verify`, with the file cached', fromCache(probe), () => ({ call: 'verify' })],
    ];
    const rows = [];
    for (const [label, attempt, draw] of cases)
      rows.push(await compare(label, session.rounds, sides, attempt, draw));
    heading(
      `From a cold disk: ${corpus.name}`,
      `The default index, ${megabytes(statSync(sides.current.path).size)}, dropped from the page cache before ` +
        `each run. Each run is a new process, and includes \`open\`. Patterns have ${PATTERN_BYTES} bytes.`,
    );
    printTable(
      ['', `MB read, ${RELEASE_NAME}`, 'MB read, now', `ms, ${RELEASE_NAME}`, 'ms, now', 'Speed'],
      rows,
    );
  }
}

/** Undefined, with the reason in the report, if there can be no such cap. */
function tryToCap(bytes: number): MemoryCap | undefined {
  try {
    if (bytes < SMALLEST_CAP)
      throw new Error(`${megabytes(bytes)} is too little for Node; give a larger corpus`);
    return new MemoryCap(bytes);
  } catch (error) {
    paragraph(`The run under a memory cap was skipped: ${(error as Error).message}.`);
    return undefined;
  }
}

function ignoreTimeout(error: { status?: number }): undefined {
  if (error.status !== TIMED_OUT) throw error;
}

export async function cappedSuite(session: Session): Promise<void> {
  for (const corpus of await session.corpora(['linux'])) {
    const sides = await session.sides(corpus, {});
    const bytes = statSync(sides.current.path).size / INDEX_TO_MEMORY;
    using cap = tryToCap(bytes);
    if (!cap) continue;
    const probe = new Probe(session.scratch, corpus);
    const attempt = fromDisk(probe, ['timeout', String(CAPPED_SECONDS), ...cap.command]);
    const work = batchOf(probe, CAPPED_BATCH)();
    const { total } = await probe.run(sides.release, work);
    const rows = [];
    for (const [label, side] of [
      [RELEASE_NAME, sides.release],
      ['Now', sides.current],
    ] as const) {
      const outcome = await attempt(side, work).catch(ignoreTimeout);
      if (outcome) checkAgreement({ uncapped: [total], [label]: [outcome.total] });
      rows.push(
        outcome ? [label, outcome.readBytes / 1e6, outcome.seconds] : [label, '', `over ${CAPPED_SECONDS}`],
      );
    }
    heading(
      `An index ${INDEX_TO_MEMORY} times the memory: ${corpus.name}`,
      `\`open\` and \`countMany\` of ${figure(CAPPED_BATCH)} patterns, once from a cold disk, in a cgroup that ` +
        `allows the process and its page cache ${megabytes(bytes)}.`,
    );
    printTable(['', 'MB read', 'Seconds'], rows);
  }
}
