// Looks for cliffs: inputs on which the speed falls far below the headline.
import { readFileSync } from 'node:fs';
import { type Corpus, firstTenth } from '../support/corpora';
import { kernels, library } from '../support/library';
import { checkAgreement, countEach, countMany, median, race, secondsSince, timed } from '../support/measure';
import { PATTERN_BYTES, PATTERNS_PER_ROUND, PatternSource } from '../support/patterns';
import { figure, heading, megabytes, printTable, times } from '../support/report';
import { patternsFor, type Session } from '../support/session';
import { bytesWithTable } from '../support/sizes';
import { inFreshProcess } from '../support/tasks';
import { reportMemorySpeed } from './memory';

const COUNT_ONLY = { countOnly: true };
const PATTERN_LENGTHS = [4, PATTERN_BYTES, 100, 1000];
const SPAN_BYTES = [100_000, 1_000_000];
const BUILD_THREADS = 2;

async function reportPatternShapes(session: Session, corpus: Corpus): Promise<void> {
  using chooser = await session.open(corpus, COUNT_ONLY);
  using ssa = await session.sdsl('ssa', corpus);
  const source = patternsFor(corpus, ssa);
  const makeAbsent = (pattern: Buffer) => {
    pattern[source.random(pattern.length)] = source.text[source.random(source.text.length)];
    return chooser.count(pattern) === 0;
  };
  const shapes = [
    ...PATTERN_LENGTHS.map((length) => ({
      label: `${length.toLocaleString('en-US')} bytes`,
      draw: { length, size: (PATTERNS_PER_ROUND * PATTERN_BYTES) / Math.max(length, PATTERN_BYTES) },
    })),
    { label: `${PATTERN_BYTES} bytes, absent`, draw: { accept: makeAbsent } },
  ];
  const rows = [];
  for (const { label, draw } of shapes) {
    using forBatches = await session.open(corpus, COUNT_ONLY);
    using forSingles = await session.open(corpus, COUNT_ONLY);
    const { batched, single, peer } = await race(session.rounds, () => source.patterns(draw), {
      batched: countMany(forBatches),
      single: countEach(forSingles),
      peer: (patterns) => ssa.count(patterns),
    });
    rows.push([label, batched, single, peer, times(peer / batched), times(peer / single)]);
  }
  heading(
    `Pattern shapes on ${corpus.name}`,
    'Microseconds for each pattern. An absent pattern is one from the text with a random byte changed.',
  );
  printTable(
    ['Patterns', '`countMany`', '`count`', 'SSA', '`countMany` against SSA', '`count` against SSA'],
    rows,
  );
}

async function reportKernels(session: Session, corpus: Corpus): Promise<void> {
  const input = {
    corpus: corpus.path,
    path: await session.indexFile(corpus, COUNT_ONLY),
    rounds: session.rounds,
  };
  const counts: Record<string, number[]> = {};
  const rows = [];
  for (const kernel of kernels()) {
    const speed = await inFreshProcess('kernelSpeed', input, { BLOCKFM_KERNEL: kernel });
    if (speed.kernel !== kernel) throw new Error(`Asked for the kernel ${kernel}, but ${speed.kernel} ran`);
    counts[kernel] = speed.counts;
    rows.push([`\`${kernel}\``, speed.batched, speed.single]);
  }
  checkAgreement(counts);
  heading(
    `Kernels on ${corpus.name}`,
    'Microseconds for each pattern, for each kernel that this machine runs.',
  );
  printTable(['Kernel', '`countMany`', '`count`'], rows);
}

async function reportRepetitiveBuilds(session: Session, corpus: Corpus): Promise<void> {
  const ordinary = readFileSync(corpus.path);
  const piece = ordinary.subarray(0, Math.ceil(corpus.bytes / 1000));
  const texts = [
    { label: corpus.name, text: ordinary },
    { label: 'One byte, repeated', text: Buffer.alloc(corpus.bytes, 'a') },
    {
      label: `Its first ${figure(piece.length)} bytes, 1,000 times`,
      text: Buffer.alloc(corpus.bytes, piece),
    },
  ];
  const seconds = texts.map((): number[] => []);
  for (let round = 0; round < session.rounds; round++) {
    for (const [i, { text }] of texts.entries()) {
      const start = performance.now();
      using _index = await library().FmIndex.build(text, { ...COUNT_ONLY, threads: BUILD_THREADS });
      seconds[i].push(secondsSince(start));
    }
  }
  const medians = seconds.map(median);
  heading(
    `Repetitive text against ${corpus.name}`,
    `Count-only builds of ${megabytes(corpus.bytes)} in memory, on ${BUILD_THREADS} threads.`,
  );
  printTable(
    ['Text', 'Nanoseconds for each byte', 'Time against ordinary text'],
    texts.map(({ label }, i) => [label, (medians[i] * 1e9) / corpus.bytes, times(medians[i] / medians[0])]),
  );
}

async function reportSharedSpans(session: Session, corpus: Corpus): Promise<void> {
  using index = await session.open(corpus, COUNT_ONLY);
  const source = new PatternSource(readFileSync(corpus.path));
  const rows = [];
  for (const length of SPAN_BYTES.filter((bytes) => bytes <= corpus.bytes)) {
    const { spans } = await race(session.rounds, () => source.patterns({ size: 1, length }), {
      spans: ({ bytes }) => timed(() => index.sharedSpans(bytes).flatMap(({ start, end }) => [start, end])),
      wholeText: () => ({ seconds: 0, values: [0, length] }),
    });
    rows.push([megabytes(length), spans / 1000, (spans * 1000) / length]);
  }
  heading(`Shared spans on ${corpus.name}`, '`sharedSpans` of a text that is in the corpus word for word.');
  printTable(['Text', 'Milliseconds', 'Nanoseconds for each byte'], rows);
}

async function reportSizes(session: Session, corpora: readonly Corpus[]): Promise<void> {
  const rows = [];
  for (const corpus of corpora) {
    using mapped = await session.open(corpus, COUNT_ONLY);
    using preloaded = await session.open(corpus, COUNT_ONLY, { preload: true });
    using ssa = await session.sdsl('ssa', corpus);
    const source = patternsFor(corpus, ssa);
    const time = await race(session.rounds, () => source.patterns(), {
      mapped: countMany(mapped),
      preloaded: countMany(preloaded),
      ssa: (patterns) => ssa.count(patterns),
    });
    const sizes = [corpus.bytes, bytesWithTable(mapped)].map(megabytes);
    rows.push([corpus.name, ...sizes, time.mapped, time.preloaded, time.ssa, times(time.ssa / time.mapped)]);
  }
  heading('Corpus size', `\`countMany\`, in microseconds for each pattern of ${PATTERN_BYTES} bytes.`);
  printTable(['Corpus', 'Text', 'Index and table', 'Mapped', 'Preloaded', 'SSA', 'Mapped against SSA'], rows);
}

export async function shapesSuite(session: Session): Promise<void> {
  const bySize = [];
  for (const corpus of await session.corpora(['sources'])) {
    // linux is here for its size alone: the other measurements would take too long on it.
    if (corpus.name !== 'linux') {
      await reportPatternShapes(session, corpus);
      await reportKernels(session, corpus);
      await reportRepetitiveBuilds(session, corpus);
      await reportSharedSpans(session, corpus);
      bySize.push(await firstTenth(session.workspace, corpus));
    }
    bySize.push(corpus);
  }
  await reportSizes(session, bySize);
  await reportMemorySpeed(session.workspace);
}
