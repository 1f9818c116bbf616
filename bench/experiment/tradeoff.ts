import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { BuildOptions, Variant } from '../../lib/index';
import type { Corpus } from '../support/corpora';
import { library } from '../support/library';
import { type Contender, countEach, countMany, race, secondsSince } from '../support/measure';
import { OpenIndexes } from '../support/open-indexes';
import type { PatternSet } from '../support/patterns';
import { note } from '../support/processes';
import { bitsPerByte } from '../support/report';
import { patternsFor, type Session } from '../support/session';
import { bitsWithTable } from '../support/sizes';

export const BLOCK_SIZES = [512, 4096, 32768];
/** Few, but two dozen contenders take turns, so none finds its index in the cache. */
export const PATTERNS = 20_000;

export type Series = Variant | 'sdsl SSA' | 'sdsl SSA+RRR';

export interface Point {
  series: Series;
  /** Undefined where the index chooses, or has no blocks. */
  blockSize?: number;
  /** For each byte of text, with the prefix table where there is one. */
  bits: number;
  /** Microseconds for each pattern, with one call for each. */
  single: number;
  /** The same through `countMany`. sdsl has no batches. */
  batched?: number;
}

export interface Tradeoff {
  points: Point[];
  /** Seconds from the BWT to the index, on one thread. */
  fromBwt: { fixedBlock: number; affmi: number };
}

interface Configuration {
  variant: Variant;
  blockSize?: number;
}

const CONFIGURATIONS: Configuration[] = [
  ...(['fixed-block', 'fixed-block-rrr'] as const).flatMap((variant) => [
    { variant },
    ...BLOCK_SIZES.map((blockSize) => ({ variant, blockSize })),
  ]),
  { variant: 'ssa' },
  { variant: 'ssa-rrr' },
  { variant: 'affmi' },
];

const nameOf = ({ variant, blockSize }: Configuration) => (blockSize ? `${variant} ${blockSize}` : variant);

/** Builds in memory, so that the time has no disk in it, and then saves. Gives the seconds after the BWT. */
async function buildAndSave(text: Buffer, options: BuildOptions, path: string): Promise<number> {
  let writeStart: number | undefined;
  using index = await library().FmIndex.build(text, {
    ...options,
    countOnly: true,
    onProgress({ phase }) {
      if (phase === 'write') writeStart ??= performance.now();
    },
  });
  if (writeStart === undefined) throw new Error("The build never reported the phase 'write'");
  const seconds = secondsSince(writeStart);
  await index.save(path);
  return seconds;
}

export async function measureTradeoff(session: Session, corpus: Corpus): Promise<Tradeoff> {
  using ssa = await session.sdsl('ssa', corpus);
  using ssaRrr = await session.sdsl('ssa-rrr', corpus);
  const source = patternsFor(corpus, ssa);
  const peers = [
    { series: 'sdsl SSA', peer: ssa },
    { series: 'sdsl SSA+RRR', peer: ssaRrr },
  ] as const;
  const contenders: Record<string, Contender<PatternSet>> = {};
  const secondsFromBwt: Record<string, number> = {};
  const paths: string[] = [];
  const bits: number[] = [];
  try {
    using indexes = new OpenIndexes();
    for (const configuration of CONFIGURATIONS) {
      const name = nameOf(configuration);
      note(`Indexing ${corpus.name} as ${name}`);
      const path = join(session.scratch, `${name}.fmi`);
      const threads = name === 'fixed-block' || name === 'affmi' ? { threads: 1 } : {};
      secondsFromBwt[name] = await buildAndSave(source.text, { ...configuration, ...threads }, path);
      paths.push(path);
    }
    // Two turns on the same file are kept apart, or the first would warm the cache for the second.
    for (const [mode, contender] of Object.entries({ single: countEach, batched: countMany })) {
      for (const [i, path] of paths.entries()) {
        const index = await indexes.add(library().FmIndex.open(path));
        bits[i] = bitsWithTable(index);
        contenders[`${nameOf(CONFIGURATIONS[i])} ${mode}`] = contender(index);
      }
    }
    for (const { series, peer } of peers) contenders[series] = (patterns) => peer.count(patterns);
    const time = await race(session.rounds, () => source.patterns({ size: PATTERNS }), contenders);

    const ourPoints = CONFIGURATIONS.map((configuration, i) => ({
      series: configuration.variant,
      blockSize: configuration.blockSize,
      bits: bits[i],
      single: time[`${nameOf(configuration)} single`],
      batched: time[`${nameOf(configuration)} batched`],
    }));
    const peerPoints = peers.map(({ series, peer }) => ({
      series,
      bits: bitsPerByte(peer.build.indexBytes, corpus.bytes),
      single: time[series],
    }));
    return {
      points: [...ourPoints, ...peerPoints],
      fromBwt: { fixedBlock: secondsFromBwt['fixed-block'], affmi: secondsFromBwt.affmi },
    };
  } finally {
    for (const path of paths) rmSync(path);
  }
}
