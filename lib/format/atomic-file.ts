import { randomBytes } from 'node:crypto';
import { rmSync, type Stats } from 'node:fs';
import { constants, type FileHandle, lstat, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, resolve, sep } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { native } from '../addon/binding';
import { FmIndexError } from '../errors';
import { registerOutput, TEMPORARY_SUFFIX } from '../support/active-outputs';
import { FileSink, type Sink } from './sinks';

const LOCK_RETRY_MS = 25;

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

async function unless<T>(code: string, attempt: Promise<T>): Promise<T | undefined> {
  try {
    return await attempt;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === code) return undefined;
    throw error;
  }
}

/** Whether the path still leads to this file: its last holder may have renamed or removed it. */
async function isStillAt(path: string, file: FileHandle): Promise<boolean> {
  const held = await file.stat({ bigint: true });
  const named = await unless('ENOENT', lstat(path, { bigint: true }));
  return named?.ino === held.ino && named.dev === held.dev;
}

/** Some file systems lock only a file that is open for writing, which another user's file may not allow. */
async function openToLock(path: string): Promise<FileHandle> {
  const flags = (constants.O_NOFOLLOW ?? 0) | (constants.O_NONBLOCK ?? 0);
  return (
    (await unless('EACCES', open(path, flags | constants.O_RDWR))) ?? open(path, flags | constants.O_RDONLY)
  );
}

/**
 * One attempt to own the temporary file. It is its own lock, which the system drops if the writer dies.
 * A file that a dead writer left is removed and never written to, so it need only be readable.
 */
async function tryToClaim(path: string, mode: number): Promise<FileHandle | 'busy' | 'again'> {
  const created = await unless('EEXIST', open(path, 'wx+', mode));
  const file = created ?? (await unless('ENOENT', openToLock(path)));
  if (!file) return 'again';
  let claimed = false;
  try {
    const lock = native.lockFile(file.fd);
    if (lock === 'busy') return 'busy';
    if (lock === 'unsupported' && !created) {
      const advice = 'this file system has no locks, so remove it if no other program is writing the index';
      throw new FmIndexError('ERR_UNSUPPORTED', `${path} exists; ${advice}`);
    }
    if (!(await isStillAt(path, file))) return 'again';
    claimed = created !== undefined;
    if (claimed) return file;
    await rm(path);
    return 'again';
  } finally {
    if (!claimed) await file.close();
  }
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

/** Replaces a file by temporary file, fsync and rename. Writers of one path take turns. */
export class AtomicFile extends FileSink {
  readonly #target: string;
  readonly #temporary: string;
  readonly #unregister: () => void;
  #committed = false;

  private constructor(file: FileHandle, target: string) {
    super(file, true);
    this.#target = target;
    this.#temporary = target + TEMPORARY_SUFFIX;
    this.#unregister = registerOutput(target);
    setUnfinished(this.#temporary, true);
  }

  /** Waits while another writer has the path. A symbolic link is followed and stays. */
  static async create(path: string, signal?: AbortSignal): Promise<AtomicFile> {
    const existing = await unless('ENOENT', stat(path));
    refuseSpecialFile(path, existing);
    const target = (await unless('ENOENT', realpath(path))) ?? resolve(path);
    for (;;) {
      signal?.throwIfAborted();
      const file = await tryToClaim(target + TEMPORARY_SUFFIX, existing ? modeAfter(existing) : 0o666);
      if (file === 'busy') await setTimeout(LOCK_RETRY_MS);
      else if (file !== 'again') return new AtomicFile(file, target).#takeOverMode();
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
    const path = `${this.#target}.${randomBytes(4).toString('hex')}${TEMPORARY_SUFFIX}`;
    const file = await open(path, 'wx+', 0o600);
    await rm(path);
    return new FileSink(file, false);
  }

  async commit(signal?: AbortSignal): Promise<void> {
    await this.sync();
    signal?.throwIfAborted();
    // Once renamed, the temporary name may be another writer's.
    setUnfinished(this.#temporary, false);
    await rename(this.#temporary, this.#target);
    this.#committed = true;
    await syncFolder(dirname(this.#target));
  }

  /** Without a commit, the target is as it was. */
  override async close(): Promise<void> {
    this.#unregister();
    try {
      if (this.#committed) return;
      setUnfinished(this.#temporary, false);
      await rm(this.#temporary, { force: true });
    } finally {
      await super.close();
    }
  }
}
