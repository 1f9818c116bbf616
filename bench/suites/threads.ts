import { readFileSync } from 'node:fs';
import type { FmIndex, Hit } from '../../lib/index';
import { type Corpus, PAPER_CORPORA } from '../support/corpora';
import { type Contender, claim, race, timedAsync } from '../support/measure';
import { type PatternSet, PatternSource } from '../support/patterns';
import { figure, heading, printByCorpus } from '../support/report';
import { measureEach, type Session } from '../support/session';
import { frequentPatterns, type Hits, sumOfOffsets } from '../support/walks';

const HITS = { fewest: 10_000, most: 200_000 };
const QUERIES = ['locateAsync', 'searchAsync'] as const;

type Query = (typeof QUERIES)[number];

function onThreads(index: FmIndex, query: Query, threads: number): Contender<Hits> {
  claim(index);
  const options = { threads, limit: HITS.most };
  return async ({ patterns }) => {
    const answer = { seconds: 0, values: [] as number[] };
    for (const pattern of patterns.list()) {
      const { seconds, values } = await timedAsync<Hit[]>(() => index[query](pattern, options));
      answer.seconds += seconds;
      answer.values.push(sumOfOffsets(values));
    }
    return answer;
  };
}

async function measure(session: Session, corpus: Corpus) {
  using chooser = await session.open(corpus, {});
  const source = new PatternSource(readFileSync(corpus.path));
  const compare = async (query: Query) => {
    using forOne = await session.open(corpus, {});
    using forTwo = await session.open(corpus, {});
    return await race(session.rounds, () => frequentPatterns(chooser, source, HITS), {
      one: onThreads(forOne, query, 1),
      two: onThreads(forTwo, query, 2),
    });
  };
  // Counting shares nothing between its threads, so it shows what a second core of this machine can add.
  const counting = (index: FmIndex, threads: number) => (patterns: PatternSet) =>
    timedAsync(() => index.countManyAsync(patterns.packed, { threads }));
  using forOne = await session.open(corpus, {});
  using forTwo = await session.open(corpus, {});
  const countManyAsync = await race(session.rounds, () => source.patterns(), {
    one: counting(forOne, 1),
    two: counting(forTwo, 2),
  });
  return {
    countManyAsync,
    locateAsync: await compare('locateAsync'),
    searchAsync: await compare('searchAsync'),
  };
}

export async function threadsSuite(session: Session): Promise<void> {
  const results = await measureEach(await session.corpora(PAPER_CORPORA), (corpus) =>
    measure(session, corpus),
  );
  heading(
    'Listing hits on two threads',
    `The default index, mapped. One call at a time, each with ${figure(HITS.fewest)} to ${figure(HITS.most)} ` +
      'hits. Times are microseconds for each hit, or for each pattern that is counted.',
  );
  printByCorpus(
    results,
    [...QUERIES, 'countManyAsync' as const].flatMap((query) => [
      { label: `\`${query}\`, 1 thread`, value: (r) => r[query].one },
      { label: `\`${query}\`, 2 threads`, value: (r) => r[query].two },
      { label: `\`${query}\`: speed`, value: (r) => r[query].one / r[query].two, ratio: true },
    ]),
  );
}
