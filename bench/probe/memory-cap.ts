import { existsSync, mkdirSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const CGROUPS = '/sys/fs/cgroup';

/** This process's memory cgroup, of version 1 or 2. */
function ownGroup(): { folder: string; limitFile: string } {
  const groups = readFileSync('/proc/self/cgroup', 'utf8');
  const version1 = /^\d+:memory:(.*)/m.exec(groups);
  if (version1) return { folder: join(CGROUPS, 'memory', version1[1]), limitFile: 'memory.limit_in_bytes' };
  return { folder: join(CGROUPS, /^0::(.*)/m.exec(groups)?.[1] ?? ''), limitFile: 'memory.max' };
}

/**
 * A bound on memory that counts the page cache, which ulimit does not. It is a new cgroup below this process's
 * own, whose settings stay as they are. The constructor throws if the system does not allow that.
 */
export class MemoryCap implements Disposable {
  private readonly folder: string;

  constructor(bytes: number) {
    const { folder, limitFile } = ownGroup();
    this.folder = join(folder, `blockfm-bench-${process.pid}`);
    mkdirSync(this.folder);
    try {
      const limit = join(this.folder, limitFile);
      if (!existsSync(limit)) throw new Error(`${folder} gives its children no memory controller`);
      writeFileSync(limit, String(Math.floor(bytes)));
    } catch (error) {
      rmdirSync(this.folder);
      throw error;
    }
  }

  /** A command that runs its arguments under the cap. */
  get command(): string[] {
    return ['sh', '-c', 'echo $$ > "$0" && exec "$@"', join(this.folder, 'cgroup.procs')];
  }

  [Symbol.dispose](): void {
    rmdirSync(this.folder);
  }
}
