import { readFileSync } from 'node:fs';
import type { ContinuationsOptions, FmIndex, SharedSpan } from '../../lib/index';
import type { Corpus } from '../support/corpora';
import { type Contender, median, race, timed, timedAsync } from '../support/measure';
import { type Random, seededRandom } from '../support/patterns';
import { RELEASE_NAME } from '../support/release';
import { heading, printByCorpus } from '../support/report';
import { measureEach, type Session } from '../support/session';

const ITEMS = 20_000;
const ITEM_BYTES = 400;
const PIECE_BYTES = 16;
const MIN_LENGTH = 50;
const LONG_TEXT_ITEMS = 5000;

interface Items {
  /** Bytes in all. */
  size: number;
  texts: Buffer[];
}

/** One in ten is copied whole. The others read like the corpus, but share only short pieces with it. */
function drawItems(text: Buffer, count: number, random: Random): Items {
  const texts = Array.from({ length: count }, (_, i) => {
    const item = Buffer.alloc(ITEM_BYTES);
    const piece = i % 10 === 0 ? ITEM_BYTES : PIECE_BYTES;
    for (let at = 0; at < ITEM_BYTES; at += piece) {
      const start = random(text.length - piece);
      text.copy(item, at, start, start + piece);
    }
    return item;
  });
  return { size: count * ITEM_BYTES, texts };
}

const digest = (spans: SharedSpan[]) =>
  spans.reduce((sum, { start, end, count }) => sum + start + 3 * end + 7 * count, 0);

function loop(index: FmIndex): Contender<Items> {
  return ({ texts }) =>
    timed(() => texts.map((text) => digest(index.sharedSpans(text, { minLength: MIN_LENGTH }))));
}

function overlap(index: FmIndex, threads: number, sources = 0): Contender<Items> {
  return async ({ texts }) => {
    const { seconds, values } = await timedAsync(() =>
      index.overlap(texts, { minLength: MIN_LENGTH, sources, threads }),
    );
    return { seconds, values: values.map(({ spans }) => digest(spans)) };
  };
}

async function measure(session: Session, corpus: Corpus) {
  using release = await session.open(corpus, {}, {}, await session.release());
  using index = await session.open(corpus, {});
  const text = readFileSync(corpus.path);
  const random = seededRandom();
  const { rounds } = session;

  const items = await race(rounds, () => drawItems(text, ITEMS, random), {
    release: loop(release),
    one: overlap(index, 1),
    two: overlap(index, 2),
    withSources: overlap(index, 1, 3),
  });
  const tenfold = drawItems(text, 10 * ITEMS, random);
  const many = await race(rounds, () => tenfold, { one: overlap(index, 1) });
  const drawLong = (): Items => {
    const { size, texts } = drawItems(text, LONG_TEXT_ITEMS, random);
    return { size, texts: [Buffer.concat(texts)] };
  };
  const long = await race(rounds, drawLong, { release: loop(release), one: overlap(index, 1) });

  async function milliseconds(prefix: string, options: ContinuationsOptions): Promise<number> {
    const times = [];
    for (let round = 0; round <= rounds; round++)
      times.push(1000 * (await timedAsync(() => index.continuations(prefix, options))).seconds);
    return median(times.slice(1));
  }
  const hasWords = index.count(' ') > 0;
  const nextWords = hasWords ? await milliseconds('of the ', { words: 1, limit: 20 }) : Number.NaN;
  const trigrams = hasWords ? await milliseconds('', { words: 3, limit: 100 }) : Number.NaN;
  return { items, many, long, nextWords, trigrams };
}

export async function overlapSuite(session: Session): Promise<void> {
  const results = await measureEach(await session.corpora(['english']), (corpus) => measure(session, corpus));
  heading(
    'Overlap and continuations',
    `${ITEMS.toLocaleString('en-US')} items of ${ITEM_BYTES} bytes, a tenth of them from the corpus and the rest ` +
      `made of its pieces of ${PIECE_BYTES} bytes, with spans of ${MIN_LENGTH} or more. \`overlap\` has one thread ` +
      `and no sources unless stated. The loop calls \`sharedSpans\` of ${RELEASE_NAME}. The long text is ` +
      `${LONG_TEXT_ITEMS.toLocaleString('en-US')} such items joined.`,
  );
  printByCorpus(results, [
    { label: 'MB/s, the loop', value: (r) => 1 / r.items.release },
    { label: 'MB/s, `overlap`', value: (r) => 1 / r.items.one },
    { label: 'MB/s, on two threads', value: (r) => 1 / r.items.two },
    { label: 'MB/s, with three sources', value: (r) => 1 / r.items.withSources },
    { label: 'Speed against the loop', value: (r) => r.items.release / r.items.one, ratio: true },
    { label: 'Speed of two threads against one', value: (r) => r.items.one / r.items.two, ratio: true },
    { label: 'Time for ten times the items', value: (r) => (10 * r.many.one) / r.items.one, ratio: true },
    {
      label: 'Speed against the loop, one long text',
      value: (r) => r.long.release / r.long.one,
      ratio: true,
    },
    { label: 'Milliseconds for the 20 commonest words after `of the `', value: (r) => r.nextWords },
    { label: 'Milliseconds for the 100 commonest strings of three words', value: (r) => r.trigrams },
  ]);
}
