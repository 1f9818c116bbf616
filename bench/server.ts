import { mkdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import type { FmIndex } from '../lib/index';
import { checkInteger } from '../lib/support/validate';
import { BATCH_PATTERNS, type Batch, drawBatches } from './server/batches';
import { concurrently, ServerProcess } from './server/client';
import { SOAK_CONNECTIONS, soak } from './server/soak';
import { library, type Package } from './support/library';
import { type Answer, race, secondsSince, timed, timedAsync } from './support/measure';
import { PATTERN_BYTES, PatternSource } from './support/patterns';
import { note } from './support/processes';
import { RELEASE_NAME, releasePackage } from './support/release';
import { figure, heading, megabytes, paragraph, printMachine, printTable, times } from './support/report';
import { Workspace } from './support/workspace';

const USAGE = 'Usage: tsx bench/server.ts CORPUS_FILE [--soak SECONDS | --release] [--rounds N]';
const BATCHES_PER_ROUND = 100;
const RELEASE_BATCHES = 20;
const CONNECTIONS = 4;

interface Round {
  size: number;
  batches: Batch[];
}

function drawRound(source: PatternSource, batches: number): Round {
  return { size: batches * BATCH_PATTERNS, batches: drawBatches(source, batches) };
}

function latencyReport(latencies: readonly number[]): string {
  const sorted = latencies.toSorted((a, b) => a - b);
  const at = (share: number) => `${figure(sorted[Math.ceil(share * sorted.length) - 1] ?? Number.NaN)} ms`;
  return `median ${at(0.5)}, 99th percentile **${at(0.99)}**, slowest ${at(1)} (${sorted.length} probes)`;
}

async function compareThreads(path: string, source: PatternSource, rounds: number): Promise<void> {
  const size = BATCHES_PER_ROUND * BATCH_PATTERNS;
  using forOne = await library().FmIndex.open(path);
  using forTwo = await library().FmIndex.open(path);
  const { one, two } = await race(rounds, () => source.patterns({ size }), {
    one: ({ packed }) => timedAsync(() => forOne.countManyAsync(packed, { threads: 1 })),
    two: ({ packed }) => timedAsync(() => forTwo.countManyAsync(packed, { threads: 2 })),
  });
  heading('Threads', `\`countManyAsync\` on ${figure(size)} packed patterns of ${PATTERN_BYTES} bytes.`);
  printTable(
    ['', 'µs for each pattern', 'speed'],
    [
      ['1 thread', one, times(1)],
      ['2 threads', two, `**${times(one / two)}**`],
    ],
  );
}

/** Given `health`, also probes `/health` for as long as the load lasts. */
async function overHttp(
  server: ServerProcess,
  connections: number,
  { batches }: Round,
  health?: number[],
): Promise<Answer> {
  const answers: Buffer[] = [];
  let next = 0;
  const load = async () => {
    const start = performance.now();
    await concurrently(connections, async () => {
      for (let i = next++; i < batches.length; i = next++) answers[i] = await server.count(batches[i].body);
    });
    return secondsSince(start);
  };
  const seconds = await (health ? server.probingHealth(health, load) : load());
  return { seconds, values: answers.flatMap((answer) => JSON.parse(answer.toString()).counts) };
}

/** Each contender has a server of its own, and so its own prefix table. */
async function compareHttp(
  [forOne, forSeveral]: ServerProcess[],
  index: FmIndex,
  source: PatternSource,
  rounds: number,
) {
  const health: number[] = [];
  const draw = () => drawRound(source, BATCHES_PER_ROUND);
  const { local, single, several } = await race(rounds, draw, {
    local: ({ batches }: Round) => {
      const { seconds, values } = timed(() => batches.map(({ strings }) => index.countMany(strings)));
      return { seconds, values: values.flatMap((counts) => [...counts]) };
    },
    single: (round: Round) => overHttp(forOne, 1, round),
    several: (round: Round) => overHttp(forSeveral, CONNECTIONS, round, health),
  });
  heading(
    'HTTP',
    `Batches of ${figure(BATCH_PATTERNS)} strings of ${PATTERN_BYTES} bytes, over loopback, to a server with ` +
      'its default settings. The client encodes before the clock starts and decodes after it stops.',
  );
  printTable(
    ['', 'µs for each pattern', 'speed'],
    [
      ['`countMany` in process, 1 thread', local, times(1)],
      ['HTTP, 1 connection', single, times(local / single)],
      [`HTTP, ${CONNECTIONS} connections`, several, `**${times(local / several)}**`],
    ],
  );
  paragraph(`\`/health\` under the load of ${CONNECTIONS} connections: ${latencyReport(health)}.`);
}

/** Each side serves an index that it built itself, with its default settings. */
async function compareRelease(release: Package, path: string, source: PatternSource, rounds: number) {
  const oldPath = join(dirname(path), 'release', basename(path));
  mkdirSync(dirname(oldPath));
  note(`Indexing with ${RELEASE_NAME}`);
  (await library(release).FmIndex.build(source.text, { path: oldPath })).close();
  const compare = async (oldServer: ServerProcess, server: ServerProcess) => {
    const rows = [];
    for (const connections of [1, CONNECTIONS]) {
      const { old, now } = await race(rounds, () => drawRound(source, RELEASE_BATCHES), {
        old: (round: Round) => overHttp(oldServer, connections, round),
        now: (round: Round) => overHttp(server, connections, round),
      });
      rows.push([String(connections), old, now, `**${times(old / now)}**`]);
    }
    heading('HTTP against the release', `µs for each pattern, in batches of ${figure(BATCH_PATTERNS)}.`);
    printTable(['connections', RELEASE_NAME, 'now', 'speed'], rows);
  };
  await ServerProcess.with(
    [oldPath],
    (old) => ServerProcess.with([path], (now) => compare(old, now)),
    release,
  );
}

async function reportSoak(server: ServerProcess, index: FmIndex, source: PatternSource, seconds: number) {
  const { requests, wrong, dropped, health, residentBytes } = await soak(server, index, source, seconds);
  heading('Soak', `${SOAK_CONNECTIONS} connections send those batches for ${seconds} seconds.`);
  printTable(
    ['requests', 'wrong answers', 'dropped', 'resident size in each fifth of the run'],
    [[...[requests, wrong, dropped].map(String), residentBytes.map(megabytes).join(', ')]],
  );
  paragraph(`\`/health\` meanwhile: ${latencyReport(health)}.`);
  if (wrong + dropped > 0) throw new Error('The soak failed');
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      soak: { type: 'string', default: '0' },
      rounds: { type: 'string', default: '9' },
      release: { type: 'boolean' },
    },
  });
  if (positionals.length !== 1) throw new Error(USAGE);
  const soakSeconds = checkInteger('--soak', Number(values.soak), 0);
  const rounds = checkInteger('--rounds', Number(values.rounds), 1);
  const source = new PatternSource(readFileSync(positionals[0]));

  const workspace = new Workspace();
  const release = values.release ? await releasePackage(workspace) : undefined;
  await workspace.withScratch(async (scratch) => {
    const path = join(scratch, 'corpus.fmi');
    note(`Indexing ${basename(positionals[0])}`);
    const index = await library().FmIndex.build(source.text, { path });
    try {
      printMachine(index.stats.kernel, rounds);
      if (release) return await compareRelease(release, path, source, rounds);
      await compareThreads(path, source, rounds);
      await ServerProcess.with([path], async (server) => {
        await ServerProcess.with([path], (other) => compareHttp([other, server], index, source, rounds));
        if (soakSeconds > 0) await reportSoak(server, index, source, soakSeconds);
      });
    } finally {
      index.close();
    }
  });
}

main().catch((error: Error) => {
  note(error.message);
  process.exitCode = 1;
});
