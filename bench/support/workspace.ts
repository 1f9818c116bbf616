import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { note } from './processes';

/** The folder outside the repository that keeps corpora, the release, compiled peers and their indexes. */
export class Workspace {
  readonly root: string;

  constructor(root = process.env.BLOCKFM_BENCH_DIR) {
    const cache = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
    this.root = resolve(root || join(cache, 'blockfm-bench'));
    mkdirSync(this.root, { recursive: true });
  }

  /** A subfolder that is kept between runs. */
  folder(name: string): string {
    const path = join(this.root, name);
    mkdirSync(path, { recursive: true });
    return path;
  }

  /** Runs `work` with an empty folder on the same disk, and then removes the folder. */
  async withScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
    const folder = mkdtempSync(join(this.folder('scratch'), 'run-'));
    try {
      return await work(folder);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** Makes `path` unless it exists, in such a way that an interrupted run leaves no partial result. */
  async makeOnce(path: string, make: (output: string, scratch: string) => Promise<unknown>): Promise<string> {
    if (existsSync(path)) return path;
    note(`Making ${path}`);
    await this.withScratch(async (scratch) => {
      await make(join(scratch, 'output'), scratch);
      renameSync(join(scratch, 'output'), path);
    });
    return path;
  }
}
