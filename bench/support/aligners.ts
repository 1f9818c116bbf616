// Debian's bowtie and seqkit on a corpus of bases, each giving its hits in one form.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Corpus, cacheName } from './corpora';
import { secondsSince } from './measure';
import { note, run } from './processes';
import type { Workspace } from './workspace';

export interface Site {
  pattern: number;
  offset: number;
  strand: string | undefined;
}

/** Numbers that are equal only if the sets of sites are. */
export function fingerprint(sites: readonly Site[]): Float64Array {
  return Float64Array.from(
    sites,
    ({ pattern, offset, strand }) => pattern * 2 ** 33 + 2 * offset + Number(strand === '-'),
  ).sort();
}

const rowsOf = (text: string): string[][] =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));

export class Aligners {
  private constructor(
    private readonly folder: string,
    private readonly scratch: string,
  ) {}

  static async prepare(workspace: Workspace, corpus: Corpus, scratch: string): Promise<Aligners> {
    const folder = join(workspace.folder('bowtie'), cacheName(corpus));
    await workspace.makeOnce(folder, async (output) => {
      note(`Indexing ${corpus.name} with bowtie`);
      mkdirSync(output);
      writeFileSync(join(output, 'genome.fa'), `>genome\n${readFileSync(corpus.path, 'latin1')}\n`);
      await run('bowtie-build', ['--quiet', 'genome.fa', 'genome'], { cwd: output });
    });
    return new Aligners(folder, scratch);
  }

  private fasta(patterns: readonly Buffer[]): string {
    const path = join(this.scratch, 'patterns.fa');
    writeFileSync(path, patterns.map((pattern, i) => `>${i}\n${pattern}\n`).join(''));
    return path;
  }

  /** The time leaves out that of a run with one read, which is starting and loading the index. */
  async bowtie(reads: readonly Buffer[], mismatches: number): Promise<{ seconds: number; sites: Site[] }> {
    const output = join(this.scratch, 'hits.tsv');
    const options = ['-v', String(mismatches), '-a', '-f', '--quiet', '--suppress', '3,5,6,7,8'];
    const time = async (some: readonly Buffer[]): Promise<number> => {
      const input = this.fasta(some);
      const start = performance.now();
      await run('bowtie', [...options, '-x', join(this.folder, 'genome'), input, output]);
      return secondsSince(start);
    };
    const starting = await time(reads.slice(0, 1));
    const seconds = (await time(reads)) - starting;
    const rows = rowsOf(readFileSync(output, 'latin1'));
    return {
      seconds,
      sites: rows.map(([pattern, strand, offset]) => ({
        pattern: Number(pattern),
        offset: Number(offset),
        strand,
      })),
    };
  }

  /** With no mismatches, the patterns may have IUPAC codes. */
  async seqkit(patterns: readonly Buffer[], mismatches: number): Promise<Site[]> {
    const output = join(this.scratch, 'hits.bed');
    const kind = mismatches === 0 ? ['--degenerate'] : ['--max-mismatch', String(mismatches)];
    const files = ['-f', this.fasta(patterns), '-o', output, join(this.folder, 'genome.fa')];
    await run('seqkit', ['locate', '--ignore-case', '--bed', ...kind, ...files]);
    return rowsOf(readFileSync(output, 'latin1')).map(([, offset, , pattern, , strand]) => ({
      pattern: Number(pattern),
      offset: Number(offset),
      strand,
    }));
  }
}
