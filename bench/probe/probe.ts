import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import type { Corpus } from '../support/corpora';
import { PatternSource } from '../support/patterns';
import { run } from '../support/processes';
import type { Side } from '../support/sides';
import type { Outcome, Work } from './program';

/** Runs program.ts on the indexes of one corpus. */
export class Probe {
  private readonly script: string;
  private readonly source: PatternSource;

  constructor(
    private readonly scratch: string,
    corpus: Corpus,
  ) {
    this.source = new PatternSource(readFileSync(corpus.path));
    this.script = join(scratch, 'probe.cjs');
    buildSync({
      entryPoints: [join(__dirname, 'program.ts')],
      outfile: this.script,
      bundle: true,
      platform: 'node',
    });
  }

  /** The path of a file of new patterns, which holds them until the next call. */
  drawPatterns(size: number): string {
    const path = join(this.scratch, 'probe-patterns');
    writeFileSync(path, this.source.patterns({ size }).bytes);
    return path;
  }

  /** `through` is a command that runs its arguments. */
  async run(
    side: Side,
    work: Work,
    through: readonly string[] = [],
    nodeFlags: readonly string[] = [],
  ): Promise<Outcome> {
    const [program, ...args] = [
      ...through,
      process.execPath,
      ...nodeFlags,
      this.script,
      JSON.stringify([side, work]),
    ];
    return JSON.parse(await run(program, args));
  }
}
