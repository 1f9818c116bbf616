import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { compiled } from './compile';
import { type Corpus, cacheName } from './corpora';
import type { Answer, Cost } from './measure';
import type { PatternSet } from './patterns';
import { note, run } from './processes';
import { megabytes, paragraph } from './report';
import type { Workspace } from './workspace';

export type SdslKind = 'ssa' | 'ssa-rrr' | 'ssa-sparse-marks' | 'ssa-plain-marks';

/** A peer gets what its rival has: a mapped index is in small pages, a preloaded one and a sort in huge ones. */
export type PageSize = 'small' | 'huge';

/** Below this, too little of an allocation is aligned to huge pages to tell whether it got them. */
const FEWEST_BYTES_TO_JUDGE = 2 ** 24;

/** From glibc 2.35 this makes malloc ask for transparent huge pages, as the addon does. */
function environmentFor(pages: PageSize): NodeJS.ProcessEnv {
  return { ...process.env, GLIBC_TUNABLES: `glibc.malloc.hugetlb=${pages === 'huge' ? 1 : 0}` };
}

/** In the report itself, since the ratios beside it may then flatter us. */
function warnOfSmallPages(peer: string, wantedBytes: number, hugeBytes: number): void {
  if (wantedBytes < FEWEST_BYTES_TO_JUDGE || hugeBytes >= wantedBytes / 2) return;
  paragraph(`**${peer} got only ${megabytes(hugeBytes)} of ${megabytes(wantedBytes)} in huge pages.**`);
}

/** The cost is that of the run that filled the cache, so it is no basis for a ratio. */
interface SdslBuild extends Cost {
  indexBytes: number;
  /** sdsl cannot index NUL, so its text has this byte instead. 0 if the corpus has no NUL. */
  nulStandIn: number;
}

/** Sorts a corpus with libdivsufsort in a process of its own, in huge pages. */
export async function divsufsort(workspace: Workspace, corpus: Corpus): Promise<Cost & { digest: number }> {
  const program = await compiled(workspace, 'divsufsort');
  const result = JSON.parse(await run(program, [corpus.path], { env: environmentFor('huge') }));
  warnOfSmallPages('libdivsufsort', result.peakBytes, result.hugeBytes);
  return result;
}

/** sdsl's index of a corpus: built once, and again if the corpus changes. */
async function cachedSdslIndex(
  workspace: Workspace,
  kind: SdslKind,
  corpus: Corpus,
): Promise<{ path: string; build: SdslBuild }> {
  const path = join(workspace.folder('sdsl'), `${cacheName(corpus)}.${kind}`);
  const record = `${path}.json`;
  if (!existsSync(path) || !existsSync(record)) {
    const program = await compiled(workspace, 'sdsl');
    note(`Building sdsl's ${kind} of ${corpus.name}; later runs reuse it`);
    await workspace.withScratch(async (scratch) => {
      const output = join(scratch, 'index');
      writeFileSync(record, await run(program, [kind, 'build', corpus.path, output, scratch]));
      renameSync(output, path);
    });
  }
  return { path, build: JSON.parse(readFileSync(record, 'utf8')) };
}

/** An sdsl index in a process that stays alive, so that its rounds can alternate with ours. */
export class SdslPeer implements Disposable {
  private readonly replies: AsyncIterator<string>;

  private constructor(
    private readonly child: ChildProcessByStdio<Writable, Readable, null>,
    readonly build: SdslBuild,
  ) {
    this.replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    // If the peer dies, `reply` reports the missing reply.
    child.stdin.on('error', () => {});
  }

  static async start(
    workspace: Workspace,
    kind: SdslKind,
    corpus: Corpus,
    pages: PageSize,
  ): Promise<SdslPeer> {
    const { path, build } = await cachedSdslIndex(workspace, kind, corpus);
    const program = await compiled(workspace, 'sdsl');
    const env = environmentFor(pages);
    const child = spawn(program, [kind, 'serve', path], { env, stdio: ['pipe', 'pipe', 'inherit'] });
    const peer = new SdslPeer(child, build);
    const { hugeBytes } = await peer.reply<{ hugeBytes: number }>('loading its index');
    if (pages === 'huge') warnOfSmallPages('sdsl', build.indexBytes, hugeBytes);
    return peer;
  }

  /** Patterns without these bytes have the same answers in sdsl's text as in the corpus. */
  get ambiguousBytes(): number[] {
    return [0, this.build.nulStandIn];
  }

  count(patterns: PatternSet): Promise<Answer> {
    return this.request('count', patterns.size, patterns.length, patterns.bytes);
  }

  /** Gives the sum of each pattern's offsets. */
  locate(patterns: PatternSet): Promise<Answer> {
    return this.request('locate', patterns.size, patterns.length, patterns.bytes);
  }

  /** Gives the sum of each range's bytes. */
  extract(starts: readonly number[], length: number): Promise<Answer> {
    const items = new Uint8Array(BigUint64Array.from(starts, BigInt).buffer);
    return this.request('extract', starts.length, length, items);
  }

  [Symbol.dispose](): void {
    this.child.stdin.end();
  }

  private request(verb: string, count: number, length: number, items: Uint8Array): Promise<Answer> {
    this.child.stdin.write(`${verb} ${count} ${length}\n`);
    this.child.stdin.write(items);
    return this.reply(`answering a ${verb} request`);
  }

  private async reply<Reply>(task: string): Promise<Reply> {
    const reply = await this.replies.next();
    if (reply.done) throw new Error(`The sdsl process ended without ${task}`);
    return JSON.parse(reply.value);
  }
}
