// Writers of one path take turns by locking an empty file beside it. On a shared file system the lock may hold
// only within one host, so it saves work and nothing else may rest on it.
import { constants, type FileHandle, lstat, open, rm } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { native } from '../addon/binding';
import { FmIndexError } from '../errors';
import { unless } from '../support/unless';

const RETRY_MS = 25;

/** Whether the path still leads to this file: its last holder may have removed it. */
async function isStillAt(path: string, file: FileHandle): Promise<boolean> {
  const held = await unless('ESTALE', file.stat({ bigint: true }));
  const named = await unless('ENOENT', lstat(path, { bigint: true }));
  return held !== undefined && named?.ino === held.ino && named.dev === held.dev;
}

/** Some file systems lock only a file that is open for writing, which another user's file may not allow. */
async function openToLock(path: string): Promise<FileHandle> {
  const flags = (constants.O_NOFOLLOW ?? 0) | (constants.O_NONBLOCK ?? 0);
  return (
    (await unless('EACCES', open(path, flags | constants.O_RDWR))) ?? open(path, flags | constants.O_RDONLY)
  );
}

/** The system drops the lock if its writer dies. The file that is left is removed, so it need only be readable. */
async function tryToClaim(path: string, mode: number): Promise<FileHandle | 'busy' | 'again' | 'abandoned'> {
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
    await rm(path, { force: true });
    return 'abandoned';
  } finally {
    if (!claimed) await file.close();
  }
}

export class WriteLock {
  readonly path: string;
  /** The writer before this one was killed, or is at work on another host. */
  readonly wasAbandoned: boolean;
  readonly #file: FileHandle;

  private constructor(path: string, file: FileHandle, wasAbandoned: boolean) {
    this.path = path;
    this.#file = file;
    this.wasAbandoned = wasAbandoned;
  }

  static async take(path: string, mode: number, signal?: AbortSignal): Promise<WriteLock> {
    for (let wasAbandoned = false; ; ) {
      signal?.throwIfAborted();
      const outcome = await tryToClaim(path, mode);
      if (outcome === 'busy') await setTimeout(RETRY_MS);
      else if (outcome === 'abandoned') wasAbandoned = true;
      else if (outcome !== 'again') return new WriteLock(path, outcome, wasAbandoned);
    }
  }

  async release(): Promise<void> {
    try {
      if (await isStillAt(this.path, this.#file)) await rm(this.path, { force: true });
    } finally {
      await this.#file.close();
    }
  }
}
