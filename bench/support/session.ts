import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BuildOptions, FmIndex, OpenOptions } from '../../lib/index';
import { type Corpus, findCorpus } from './corpora';
import { CURRENT, library, type Package } from './library';
import { PatternSource } from './patterns';
import { type PageSize, type SdslKind, SdslPeer } from './peers';
import { note } from './processes';
import { releasePackage } from './release';
import { printMachine } from './report';
import type { Sides } from './sides';
import { Workspace } from './workspace';

/** For `parseArgs`. */
export const SESSION_OPTIONS = {
  corpora: { type: 'string' },
  dir: { type: 'string' },
  rounds: { type: 'string', default: '3' },
  help: { type: 'boolean', short: 'h' },
} as const;

export const SESSION_HELP = `  --corpora A,B  english, dna, xml, sources, linux, or paths of files under 2 GiB
  --dir DIR      keeps the corpora and the peers (default: $BLOCKFM_BENCH_DIR or ~/.cache/blockfm-bench)
  --rounds N     timed rounds, of which the median is reported (default: 3)`;

const keyOf = (corpus: Corpus, options: BuildOptions, writer: Package) =>
  JSON.stringify([corpus.path, options, writer.name]);

/** One run of the tools. Our own indexes last only this long, so that they never come from older code. */
export class Session {
  private readonly indexFiles = new Map<string, string>();

  private constructor(
    readonly workspace: Workspace,
    readonly scratch: string,
    readonly rounds: number,
    private readonly chosenCorpora: readonly Corpus[] | undefined,
  ) {}

  static async run(
    options: { corpora?: string; dir?: string; rounds?: string },
    work: (session: Session) => Promise<void>,
  ): Promise<void> {
    const rounds = Number(options.rounds);
    if (!Number.isInteger(rounds) || rounds < 1) {
      throw new RangeError(`--rounds must be a whole number of 1 or more, but got ${options.rounds}`);
    }
    using probe = await library().FmIndex.build('');
    const workspace = new Workspace(options.dir);
    const chosen = options.corpora ? await findCorpora(workspace, options.corpora.split(',')) : undefined;
    printMachine(probe.stats.kernel, rounds);
    await workspace.withScratch((scratch) => work(new Session(workspace, scratch, rounds, chosen)));
  }

  /** Those of `--corpora`, or else the given ones. */
  async corpora(defaults: readonly string[]): Promise<readonly Corpus[]> {
    return this.chosenCorpora ?? findCorpora(this.workspace, defaults);
  }

  /** The released commit. Pass it to `library`, `indexFile` or `open`, or run its `command`. */
  release(): Promise<Package> {
    return releasePackage(this.workspace);
  }

  /** Built once in a run. */
  async indexFile(corpus: Corpus, options: BuildOptions, writer = CURRENT): Promise<string> {
    const key = keyOf(corpus, options, writer);
    let path = this.indexFiles.get(key);
    if (!path) {
      note(`Indexing ${corpus.name} with ${JSON.stringify(options)} (${writer.name})`);
      path = join(this.scratch, `${this.indexFiles.size}.fmi`);
      (await library(writer).FmIndex.build(readFileSync(corpus.path), { ...options, path })).close();
      this.indexFiles.set(key, path);
    }
    return path;
  }

  /** Keeps a default index that a suite has built, so that the next need not. */
  adopt(corpus: Corpus, writer: Package, path: string): void {
    this.indexFiles.set(keyOf(corpus, {}, writer), path);
  }

  /** A new object each time, over a file that `from` has written. */
  async open(corpus: Corpus, build: BuildOptions, options?: OpenOptions, from = CURRENT): Promise<FmIndex> {
    return library(from).FmIndex.open(await this.indexFile(corpus, build, from), options);
  }

  async sides(corpus: Corpus, build: BuildOptions): Promise<Sides> {
    const release = await this.release();
    const path = await this.indexFile(corpus, build, release);
    return {
      release: { reader: release, path },
      current: { reader: CURRENT, path: await this.indexFile(corpus, build) },
      oldFile: { reader: CURRENT, path },
    };
  }

  sdsl(kind: SdslKind, corpus: Corpus, pages: PageSize = 'small'): Promise<SdslPeer> {
    return SdslPeer.start(this.workspace, kind, corpus, pages);
  }
}

async function findCorpora(workspace: Workspace, names: readonly string[]): Promise<Corpus[]> {
  const corpora = [];
  for (const name of names) corpora.push(await findCorpus(workspace, name));
  return corpora;
}

/** Patterns of the corpus on which we and the peer must agree. */
export function patternsFor(corpus: Corpus, peer: SdslPeer): PatternSource {
  return new PatternSource(readFileSync(corpus.path), peer.ambiguousBytes);
}

/** One after another, since measurements must not overlap. */
export async function measureEach<Result>(
  corpora: readonly Corpus[],
  measure: (corpus: Corpus) => Promise<Result>,
): Promise<(Result & { corpus: Corpus })[]> {
  const results = [];
  for (const corpus of corpora) {
    note(`Measuring ${corpus.name}`);
    results.push({ ...(await measure(corpus)), corpus });
  }
  return results;
}

export function reportFailure(error: unknown): void {
  note(error instanceof Error ? error.message : String(error));
  process.exitCode = 1;
}
