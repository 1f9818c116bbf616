// Repeats the experiment of Kärkkäinen and Puglisi's "Fixed Block Compression Boosting in FM-Indexes".
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { drawFigure } from './experiment/figure';
import { ENTROPY_ORDERS, type TextStatistics, textStatistics } from './experiment/text-statistics';
import { measureTradeoff, PATTERNS, type Point, type Tradeoff } from './experiment/tradeoff';
import { type Corpus, PAPER_CORPORA } from './support/corpora';
import { PATTERN_BYTES } from './support/patterns';
import { note } from './support/processes';
import { figure, heading, megabytes, printByCorpus, printTable } from './support/report';
import { measureEach, reportFailure, SESSION_HELP, SESSION_OPTIONS, Session } from './support/session';
import { Workspace } from './support/workspace';

type Result = TextStatistics & Tradeoff & { corpus: Corpus };

const HELP = `Usage: npm run bench:experiment -- [OPTIONS]

Prints the paper's tables as Markdown, and draws its time against space figure. Needs Linux.

Options:
${SESSION_HELP}
  --out FILE     the figure (default: docs/tradeoff.svg)
  --redraw       draw the last run's points again, without measuring`;

function printTexts(results: readonly Result[]): void {
  heading('The texts', 'Hk is the empirical entropy of order k, in bits for each byte.');
  printTable(
    ['Corpus', 'Size', 'Alphabet', ...ENTROPY_ORDERS.map((order) => `H${order}`), 'Mean LCP'],
    results.map(({ corpus, alphabetSize, entropies, meanLcp }) => [
      corpus.name,
      megabytes(corpus.bytes),
      String(alphabetSize),
      ...entropies.map((bits) => bits.toFixed(2)),
      meanLcp,
    ]),
  );
}

function printPoints(results: readonly Result[]): void {
  heading(
    'Time against space',
    `Count-only indexes, mapped, on one thread, with ${figure(PATTERNS)} new patterns of ${PATTERN_BYTES} bytes ` +
      'in each round. A cell has bits for each byte, with the prefix table / microseconds for each pattern with one `count` call ' +
      'each / the same with `countMany`.',
  );
  const name = ({ series, blockSize }: Point) =>
    (series.startsWith('sdsl') ? series : `\`${series}\``) + (blockSize ? `, blocks of ${blockSize}` : '');
  const cell = ({ bits, single, batched }: Point) =>
    [bits, single, batched].map((value) => (value === undefined ? '-' : figure(value))).join(' / ');
  printTable(
    ['Index', ...results.map((result) => result.corpus.name)],
    results[0].points.map((point, i) => [name(point), ...results.map((result) => cell(result.points[i]))]),
  );
}

function printConstruction(results: readonly Result[]): void {
  heading('From the BWT to the index', 'Seconds on one thread, in memory, from one run.');
  printByCorpus(results, [
    { label: '`fixed-block`', value: (r) => r.fromBwt.fixedBlock },
    { label: '`affmi`', value: (r) => r.fromBwt.affmi },
    {
      label: 'Time of `affmi` against `fixed-block`',
      value: (r) => r.fromBwt.affmi / r.fromBwt.fixedBlock,
      ratio: true,
    },
  ]);
}

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: { ...SESSION_OPTIONS, out: { type: 'string' }, redraw: { type: 'boolean' } },
  });
  if (values.help) return console.log(HELP);
  const out = values.out ?? join(__dirname, '../docs/tradeoff.svg');
  const lastRun = join(new Workspace(values.dir).root, 'experiment.json');

  if (!values.redraw) {
    await Session.run(values, async (session) => {
      const results = await measureEach(await session.corpora(PAPER_CORPORA), async (corpus) => ({
        ...textStatistics(readFileSync(corpus.path)),
        ...(await measureTradeoff(session, corpus)),
      }));
      printTexts(results);
      printPoints(results);
      printConstruction(results);
      writeFileSync(lastRun, JSON.stringify(results));
    });
  }
  mkdirSync(dirname(out), { recursive: true });
  writeFileSync(out, drawFigure(JSON.parse(readFileSync(lastRun, 'utf8'))));
  note(`Wrote ${out}`);
}

main().catch(reportFailure);
