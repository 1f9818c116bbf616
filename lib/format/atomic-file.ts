import { createHash, randomBytes } from 'node:crypto';
import { rmSync, type Stats } from 'node:fs';
import { type FileHandle, open, readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { FmIndexError } from '../errors';
import { registerOutput, TEMPORARY_ENDING, TEMPORARY_SUFFIX } from '../support/active-outputs';
import { unless } from '../support/unless';
import { FileSink, type Sink } from './sinks';
import { WriteLock } from './write-lock';

const unfinished = new Set<string>();

function removeUnfinished(): void {
  for (const path of unfinished) rmSync(path, { force: true });
}

function setUnfinished(path: string, isUnfinished: boolean): void {
  process.off('exit', removeUnfinished);
  if (isUnfinished) unfinished.add(path);
  else unfinished.delete(path);
  if (unfinished.size > 0) process.on('exit', removeUnfinished);
}

function refuseSpecialFile(path: string, existing: Stats | undefined): void {
  const namesFolder = path.endsWith('/') || path.endsWith(sep);
  if (!namesFolder && (!existing || existing.isFile())) return;
  const kind = namesFolder || existing?.isDirectory() ? 'a folder' : 'not a regular file';
  throw new FmIndexError('ERR_INPUT', `cannot write an index to ${path}: it is ${kind}`);
}

/** An index holds the whole text, so one that was private stays private, from its first moment. */
function modeAfter(existing: Stats): number {
  return (existing.mode & 0o777) | 0o600;
}

/** Makes the rename itself durable. Not every system can sync a folder, and the file is whole either way. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}

const hostTag = () => createHash('sha256').update(hostname()).digest('hex').slice(0, 4);

/** A name beside `target` that no other writer has. */
export function temporaryName(target: string): string {
  return `${target}.${hostTag()}${randomBytes(4).toString('hex')}${TEMPORARY_SUFFIX}`;
}

/** Removes other writers' files: those of the host with this tag, or all. One that must stay does no harm. */
async function removeLeftovers(target: string, tag = ''): Promise<void> {
  const [folder, base] = [dirname(target), basename(target)];
  for (const name of await readdir(folder).catch(() => [])) {
    const path = join(folder, name);
    const isLeftover = name.startsWith(`${base}.${tag}`) && name.replace(TEMPORARY_ENDING, '') === base;
    if (isLeftover && name !== base + TEMPORARY_SUFFIX && !unfinished.has(path))
      await rm(path).catch(() => {});
  }
}

/** Tells one file at a path from the next. Opening it makes NFS ask the server, which `stat` alone does not. */
async function versionAt(path: string): Promise<string | undefined> {
  const file = await open(path, 'r').catch(() => undefined);
  try {
    const stats = await file?.stat({ bigint: true });
    return stats && `${stats.ino} ${stats.size} ${stats.mtimeNs}`;
  } finally {
    await file?.close();
  }
}

/** Replaces a file by a temporary file of this writer's own, fsync and rename. Writers of one path take turns. */
export class AtomicFile extends FileSink {
  readonly #target: string;
  readonly #temporary: string;
  readonly #lock: WriteLock;
  readonly #unregister: () => void;
  #expected: { version: string | undefined } | undefined;

  private constructor(file: FileHandle, target: string, temporary: string, lock: WriteLock) {
    super(file, true);
    this.#target = target;
    this.#temporary = temporary;
    this.#lock = lock;
    this.#unregister = registerOutput(target);
    for (const path of [temporary, lock.path]) setUnfinished(path, true);
  }

  /** Waits while another writer has the path. A symbolic link is followed and stays. */
  static async create(path: string, signal?: AbortSignal): Promise<AtomicFile> {
    const existing = await unless('ENOENT', stat(path));
    refuseSpecialFile(path, existing);
    const target = (await unless('ENOENT', realpath(path))) ?? resolve(path);
    const mode = existing ? modeAfter(existing) : 0o666;
    const lock = await WriteLock.take(target + TEMPORARY_SUFFIX, mode, signal);
    try {
      // The lock proves only that the writers of this host are dead.
      if (lock.wasAbandoned) await removeLeftovers(target, hostTag());
      const temporary = temporaryName(target);
      return await new AtomicFile(
        await open(temporary, 'wx+', mode),
        target,
        temporary,
        lock,
      ).#takeOverMode();
    } catch (error) {
      await lock.release();
      throw error;
    }
  }

  /** The umask has narrowed the mode, and the target may have changed during the wait. */
  async #takeOverMode(): Promise<this> {
    const existing = await stat(this.#target).catch(() => undefined);
    // Some file systems have no modes to set.
    if (existing) await this.file.chmod(modeAfter(existing)).catch(() => {});
    return this;
  }

  /** A nameless file on the same disk, which disappears however the process ends. */
  async scratch(): Promise<Sink> {
    const path = temporaryName(this.#target);
    const file = await open(path, 'wx+', 0o600);
    await rm(path, { force: true });
    return new FileSink(file, false);
  }

  /** For a writer that is about to read the target: the commit fails if the target is replaced from now on. */
  async expectUnchanged(): Promise<void> {
    this.#expected = { version: await versionAt(this.#target) };
  }

  async commit(signal?: AbortSignal): Promise<void> {
    await this.sync();
    signal?.throwIfAborted();
    if (this.#expected && this.#expected.version !== (await versionAt(this.#target)))
      throw this.#conflict('changed it');
    await rename(this.#temporary, this.#target).catch((error: NodeJS.ErrnoException) => {
      throw error.code === 'ENOENT' ? this.#conflict('removed the unfinished file') : error;
    });
    await syncFolder(dirname(this.#target));
    if (this.#lock.wasAbandoned) await removeLeftovers(this.#target);
  }

  #conflict(deed: string): FmIndexError {
    const problem = `${this.#target} was not written, because another program ${deed} meanwhile`;
    return new FmIndexError('ERR_CONFLICT', `${problem}; try again, with one writer at a time`);
  }

  /** Without a commit, the target is as it was. */
  override async close(): Promise<void> {
    this.#unregister();
    try {
      await rm(this.#temporary, { force: true }).finally(() => super.close());
    } finally {
      // Once released, the lock's name may be another writer's.
      for (const path of [this.#temporary, this.#lock.path]) setUnfinished(path, false);
      await this.#lock.release();
    }
  }
}
