// Queries that match more than exact bytes, and `nextBytes`, which stands on the same walk.
import { readFileSync } from 'node:fs';
import type { FmIndex, Query } from '../../lib/index';
import { linuxTree } from '../support/corpora';
import { countMany, race, timed, timedAsync } from '../support/measure';
import { PATTERN_BYTES, PATTERNS_PER_ROUND, type PatternSet, PatternSource } from '../support/patterns';
import { run } from '../support/processes';
import { RELEASE_NAME } from '../support/release';
import { figure, heading, printByCorpus, printTable, times } from '../support/report';
import { measureEach, type Session } from '../support/session';
import { raceSides } from '../support/sides';

const TEXTS = ['english', 'sources'];
const PREFIX_LENGTHS = [3, 8, 20];
const PREFIXES = 10_000;

const LINUX_QUERIES: { query: Query; ignoreCase?: boolean }[] = [
  { query: /\d{3}-\d{3}-\d{4}/ },
  { query: /\w+_trylock\(/ },
  { query: /[A-Z]+_RESUME/ },
  { query: 'pm_resume', ignoreCase: true },
];

/** For contenders that answer different questions, so that only their times compare. */
const timeOnly = ({ seconds }: { seconds: number }) => ({ seconds, values: [] });

async function caseBlind(session: Session): Promise<void> {
  const results = await measureEach(await session.corpora(TEXTS), async (corpus) => {
    const source = new PatternSource(readFileSync(corpus.path));
    using one = await session.open(corpus, {});
    using other = await session.open(corpus, {});
    const exact = countMany(one);
    return await race(session.rounds, () => source.patterns(), {
      exact: (patterns) => timeOnly(exact(patterns)),
      blind: (patterns) => timeOnly(timed(() => other.countMany(patterns.packed, { ignoreCase: true }))),
    });
  });
  heading(
    '`countMany` in any letter case',
    `${figure(PATTERNS_PER_ROUND)} new patterns of ${PATTERN_BYTES} bytes in each round. Microseconds for each.`,
  );
  printByCorpus(results, [
    { label: 'Exact', value: (r) => r.exact },
    { label: '`ignoreCase`', value: (r) => r.blind },
    { label: 'Time against exact', value: (r) => r.blind / r.exact, ratio: true },
  ]);
}

function nextBytesOfEach(index: FmIndex) {
  return (prefixes: PatternSet) => {
    const list = prefixes.list();
    return timed(() =>
      list.map((prefix) => index.nextBytes(prefix).reduce((sum, { byte, count }) => sum + byte * count, 0)),
    );
  };
}

async function nextBytes(session: Session): Promise<void> {
  const results = await measureEach(await session.corpora(TEXTS), async (corpus) => {
    const source = new PatternSource(readFileSync(corpus.path));
    const sides = await session.sides(corpus, {});
    const byLength = [];
    for (const length of PREFIX_LENGTHS) {
      const draw = () => source.patterns({ size: PREFIXES, length });
      byLength.push(await raceSides(session.rounds, sides, draw, nextBytesOfEach));
    }
    return { byLength };
  });
  heading(
    `\`nextBytes\` against ${RELEASE_NAME}`,
    `${figure(PREFIXES)} new prefixes from the text in each round.`,
  );
  printByCorpus(
    results,
    PREFIX_LENGTHS.flatMap((length, i) => [
      { label: `${length} bytes: microseconds`, value: (r) => r.byLength[i].current },
      {
        label: `${length} bytes: speed`,
        value: (r) => r.byLength[i].release / r.byLength[i].current,
        ratio: true,
      },
    ]),
  );
}

export async function matchingSuite(session: Session): Promise<void> {
  await caseBlind(session);
  await nextBytes(session);
}

/** ripgrep counts no overlapping matches, so its numbers differ. The `grep` suite compares the lines. */
export async function regexSuite(session: Session): Promise<void> {
  const [corpus] = await session.corpora(['linux']);
  const tree = await linuxTree(session.workspace);
  using index = await session.open(corpus, {});
  const rows = [];
  for (const { query, ignoreCase } of LINUX_QUERIES) {
    const source = query instanceof RegExp ? query.source : String(query);
    const ripgrep = (threads: string[]) => async () =>
      timeOnly(
        await timedAsync(() =>
          run('rg', ['-uuu', '--count-matches', ...threads, ...(ignoreCase ? ['-i'] : []), source, tree]),
        ),
      );
    const { ours, one, all } = await race(session.rounds, () => ({ size: 1000 }), {
      ours: () => timeOnly(timed(() => index.count(query, { ignoreCase }))),
      one: ripgrep(['-j1']),
      all: ripgrep([]),
    });
    const label = `\`${source}\`${ignoreCase ? ' in any case' : ''}`;
    rows.push([
      label,
      index.count(query, { ignoreCase }).toLocaleString('en-US'),
      ours,
      one,
      all,
      times(all / ours),
    ]);
  }
  heading(
    '`count` against ripgrep',
    'An open index of the Linux tree on one thread, and `rg -uuu --count-matches` on the cached tree. Milliseconds.',
  );
  printTable(['Query', 'Hits', 'blockfm', 'ripgrep, one thread', 'ripgrep, every core', 'Speed'], rows);
}
