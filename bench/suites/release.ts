// The working tree against the release. Each table is a suite of its own too, since each needs other indexes.
import { readFileSync, statSync } from 'node:fs';
import { type Corpus, PAPER_CORPORA } from '../support/corpora';
import { kernels } from '../support/library';
import { countEach, countMany } from '../support/measure';
import {
  PATTERN_BYTES,
  PATTERNS_PER_ROUND,
  PatternSource,
  RRR_PATTERNS_PER_ROUND,
} from '../support/patterns';
import { RELEASE_NAME } from '../support/release';
import { figure, heading, paragraph, printByCorpus, type Row } from '../support/report';
import { measureEach, type Session } from '../support/session';
import { raceSides, type Sides } from '../support/sides';
import { inFreshProcess } from '../support/tasks';
import { extractEach, frequentPatterns, locateEach, randomRanges, WALKS_METHOD } from '../support/walks';

const FORCED_KERNEL = 'avx2';

interface Comparison {
  sides: Sides;
  /** By the query's name. */
  microseconds: Record<string, Record<keyof Sides, number>>;
}

const fileBytes = ({ sides }: Comparison, side: keyof Sides) => statSync(sides[side].path).size;

function rowsOf(query: string): Row<Comparison>[] {
  const time = (result: Comparison) => result.microseconds[query];
  return [
    { label: `${query}: ${RELEASE_NAME}`, value: (r) => time(r).release },
    { label: `${query}: now`, value: (r) => time(r).current },
    { label: `${query}: speed`, value: (r) => time(r).release / time(r).current, ratio: true },
    {
      label: `${query}: speed on a format 1 file`,
      value: (r) => time(r).release / time(r).oldFile,
      ratio: true,
    },
  ];
}

async function report(
  session: Session,
  title: string,
  method: string,
  compare: (corpus: Corpus, source: PatternSource) => Promise<Comparison>,
): Promise<void> {
  const results = await measureEach(await session.corpora(PAPER_CORPORA), (corpus) =>
    compare(corpus, new PatternSource(readFileSync(corpus.path))),
  );
  heading(
    `${title} against ${RELEASE_NAME}`,
    `Mapped files, on one thread. ${method} Each side reads the file that it wrote, but in the rows for ` +
      `format 1 both read the one that ${RELEASE_NAME} wrote.`,
  );
  printByCorpus(results, [
    ...Object.keys(results[0].microseconds).flatMap(rowsOf),
    { label: 'File size', value: (r) => fileBytes(r, 'current') / fileBytes(r, 'release'), ratio: true },
  ]);
}

const countingMethod = (patterns: number) =>
  `Count-only, with ${figure(patterns)} new patterns of ${PATTERN_BYTES} bytes in each round. ` +
  'Times are microseconds for each pattern.';

export async function releaseCountSuite(session: Session): Promise<void> {
  const { rounds } = session;
  const canForce = kernels().includes(FORCED_KERNEL);
  await report(session, 'Counting', countingMethod(PATTERNS_PER_ROUND), async (corpus, source) => {
    const sides = await session.sides(corpus, { countOnly: true });
    const microseconds: Comparison['microseconds'] = {
      '`countMany`': await raceSides(rounds, sides, () => source.patterns(), countMany),
      '`count`': await raceSides(rounds, sides, () => source.patterns(), countEach),
    };
    if (canForce) {
      microseconds[`\`countMany\`, both on \`${FORCED_KERNEL}\``] = await inFreshProcess(
        'batchesOfSides',
        { corpus: corpus.path, sides, rounds },
        { BLOCKFM_KERNEL: FORCED_KERNEL },
      );
    }
    return { sides, microseconds };
  });
  if (!canForce) paragraph(`This processor cannot run the kernel \`${FORCED_KERNEL}\`.`);
}

export function releaseLocateSuite(session: Session): Promise<void> {
  const { rounds } = session;
  const method = `${WALKS_METHOD} Times are microseconds for each hit and for each range.`;
  return report(session, 'Locating and extracting', method, async (corpus, source) => {
    const sides = await session.sides(corpus, {});
    using chooser = await session.open(corpus, {});
    const microseconds = {
      '`locate`': await raceSides(rounds, sides, () => frequentPatterns(chooser, source), locateEach),
      '`extract`': await raceSides(
        rounds,
        sides,
        () => randomRanges(source),
        (index) => extractEach(index, source.text),
      ),
    };
    return { sides, microseconds };
  });
}

export function releaseRrrSuite(session: Session): Promise<void> {
  return report(
    session,
    '`fixed-block-rrr`',
    countingMethod(RRR_PATTERNS_PER_ROUND),
    async (corpus, source) => {
      const sides = await session.sides(corpus, { countOnly: true, variant: 'fixed-block-rrr' });
      const draw = () => source.patterns({ size: RRR_PATTERNS_PER_ROUND });
      return {
        sides,
        microseconds: { '`countMany`': await raceSides(session.rounds, sides, draw, countMany) },
      };
    },
  );
}

export async function releaseSuite(session: Session): Promise<void> {
  for (const suite of [releaseCountSuite, releaseLocateSuite, releaseRrrSuite]) await suite(session);
}
