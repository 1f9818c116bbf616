import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { run } from './processes';
import type { Workspace } from './workspace';

export interface Corpus {
  name: string;
  path: string;
  bytes: number;
}

/** Stand-ins for the paper's four Pizza&Chili files. */
export const PAPER_CORPORA = ['english', 'dna', 'xml', 'sources'];
const PAPER_CORPUS_BYTES = 100_000_000;

/** The regular files under a folder, in the order of their whole paths. Links are not followed. */
export function filesUnder(folder: string): string[] {
  const walk = (parent: string): string[] =>
    readdirSync(parent, { withFileTypes: true }).flatMap((entry) => {
      const path = join(parent, entry.name);
      if (entry.isDirectory()) return walk(path);
      return entry.isFile() ? [path] : [];
    });
  return walk(folder).sort();
}

function debianPackage(workspace: Workspace, name: string): Promise<string> {
  return workspace.makeOnce(join(workspace.folder('packages'), name), async (output, scratch) => {
    await run('apt-get', ['download', name], { cwd: scratch }).catch((error: Error) => {
      const advice = 'Run apt-get update on Debian 12, or give files of your own with --corpora';
      throw new Error(`Cannot download the Debian package ${name}. ${advice}.\n${error.message}`);
    });
    await run('dpkg-deb', ['--extract', filesUnder(scratch)[0], output]);
  });
}

/** The folder of the Linux source tree. */
export function linuxTree(workspace: Workspace): Promise<string> {
  return workspace.makeOnce(join(workspace.root, 'linux-tree'), async (output, scratch) => {
    const archive = join(
      await debianPackage(workspace, 'linux-source-6.1'),
      'usr/src/linux-source-6.1.tar.xz',
    );
    await run('tar', ['-xf', archive, '-C', scratch]);
    renameSync(join(scratch, 'linux-source-6.1'), output);
  });
}

function* contents(files: readonly string[], limit = Infinity): Generator<Buffer> {
  let left = limit;
  for (const file of files) {
    if (left === 0) return;
    const bytes = readFileSync(file).subarray(0, left);
    left -= bytes.length;
    yield bytes;
  }
}

const RECIPES: Record<string, (workspace: Workspace) => Promise<Iterable<Buffer>>> = {
  /** The GCIDE dictionary, 40 MB. */
  async english(workspace) {
    const folder = await debianPackage(workspace, 'dict-gcide');
    return [gunzipSync(readFileSync(join(folder, 'usr/share/dictd/gcide.dict.dz')))];
  },
  /** The bases of some bacterial genomes, 48 MB. */
  async dna(workspace) {
    const files = filesUnder(await debianPackage(workspace, 'ragout-examples'));
    const genomes = files.filter((file) => /\/references\/[^/]*\.fasta\.gz$/.test(file));
    return genomes.map((file) => {
      const fasta = gunzipSync(readFileSync(file)).toString('latin1');
      return Buffer.from(fasta.replace(/^>.*|[\r\n]/gm, ''), 'latin1');
    });
  },
  /** Unicode's locale data, 100 MB. */
  async xml(workspace) {
    const files = filesUnder(await debianPackage(workspace, 'unicode-cldr-core'));
    const xml = files.filter((file) => file.endsWith('.xml'));
    return contents(xml, PAPER_CORPUS_BYTES);
  },
  /** Linux's C files outside drivers/ and arch/, 100 MB. */
  async sources(workspace) {
    const tree = await linuxTree(workspace);
    const wanted = (file: string) => /^(?!drivers\/|arch\/).*\.[ch]$/.test(file.slice(tree.length + 1));
    return contents(filesUnder(tree).filter(wanted), PAPER_CORPUS_BYTES);
  },
  /** Every file of Linux, 1.3 GB. */
  async linux(workspace) {
    return contents(filesUnder(await linuxTree(workspace)));
  },
};

function describeFile(path: string, name = basename(path)): Corpus {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size === 0) {
    const names = Object.keys(RECIPES).join(', ');
    throw new Error(`A corpus is one of ${names}, or a file that is not empty, but got ${path}`);
  }
  return { name, path, bytes: stats.size };
}

/** A named corpus, made when first needed, or any file. */
export async function findCorpus(workspace: Workspace, nameOrPath: string): Promise<Corpus> {
  if (!Object.hasOwn(RECIPES, nameOrPath)) return describeFile(resolve(nameOrPath));
  const make = async (output: string) => writeFile(output, await RECIPES[nameOrPath](workspace));
  return describeFile(await workspace.makeOnce(join(workspace.root, nameOrPath), make));
}

/** A file name for something derived from a corpus. It changes when the corpus does. */
export function cacheName(corpus: Corpus): string {
  const { size, mtimeMs } = statSync(corpus.path);
  const version = createHash('sha256').update(`${corpus.path} ${size} ${mtimeMs}`).digest('hex');
  return `${basename(corpus.path)}-${version.slice(0, 12)}`;
}

export async function firstTenth(workspace: Workspace, corpus: Corpus): Promise<Corpus> {
  const path = join(workspace.folder('tenths'), cacheName(corpus));
  const make = (output: string) => writeFile(output, contents([corpus.path], Math.ceil(corpus.bytes / 10)));
  return describeFile(await workspace.makeOnce(path, make), `${corpus.name}, first tenth`);
}
