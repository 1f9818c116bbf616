// The manifest of a folder of parts. See docs/parts.md.
//
// Tasks on many hosts share no lock, so none writes the manifest: each leaves a receipt for its own part. The lists
// of inputs are files apart too, so that neither a query nor a task reads those of the whole corpus.
import { open, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { FmIndexError } from '../errors';
import { unless } from '../support/unless';
import { temporaryName } from './atomic-file';
import type { IndexFile } from './index-file';

export const MANIFEST_NAME = 'blockfm-manifest.json';
export const RECORDS_FOLDER = 'blockfm-parts';
export const MANIFEST_VERSION = 1;

/** The directory's checksum covers that of every parcel. */
export interface Identity {
  bytes: number;
  documents: number;
  checksum: number;
}

export interface Part {
  /** It stays when parts before it come or go, so it need not match the position. */
  name: string;
  /** A hash of the settings and the inputs. */
  key: string;
  inputBytes: number;
  built?: Identity;
}

export interface Manifest {
  version: number;
  /** Where relative inputs start from. */
  directory: string;
  partSize: number;
  settings: { read: object; build: object };
  parts: Part[];
}

export interface Receipt {
  key: string;
  built: Identity;
  warnings: string[];
}

export const partPath = (folder: string, { name }: Part) => join(folder, `${name}.fmi`);

export const recordPath = (folder: string, { name }: Part, kind: 'inputs.json' | 'done.json' | 'log') =>
  join(folder, RECORDS_FOLDER, `${name}.${kind}`);

export function identityOf({ header }: IndexFile): Identity {
  return { bytes: header.fileBytes, documents: header.documents, checksum: header.directoryChecksum };
}

export function isSame(a: Identity, b: Identity | undefined): boolean {
  return a.bytes === b?.bytes && a.documents === b.documents && a.checksum === b.checksum;
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

/** Undefined if there is no such file, and null if it is not JSON. */
export async function readJson(path: string): Promise<unknown> {
  const text = await unless('ENOENT', readFile(path, 'utf8'));
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch {
    return null;
  }
}

/** Atomic, and takes no lock: the last writer wins. */
export async function writeJson(path: string, value: unknown): Promise<void> {
  const temporary = temporaryName(path);
  try {
    const file = await open(temporary, 'wx');
    try {
      await file.writeFile(`${JSON.stringify(value, undefined, 1)}\n`);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } finally {
    await rm(temporary, { force: true });
  }
}

function isPart(part: unknown): part is Part {
  if (!isObject(part)) return false;
  const { name, key, inputBytes } = part;
  return (
    typeof name === 'string' &&
    /^part-\d+$/.test(name) &&
    typeof key === 'string' &&
    typeof inputBytes === 'number'
  );
}

function isManifest(value: unknown): value is Manifest {
  if (!isObject(value)) return false;
  const { version, directory, partSize, settings, parts } = value;
  return (
    version === MANIFEST_VERSION &&
    typeof directory === 'string' &&
    typeof partSize === 'number' &&
    isObject(settings) &&
    isObject(settings.read) &&
    isObject(settings.build) &&
    Array.isArray(parts) &&
    parts.length > 0 &&
    parts.every(isPart) &&
    new Set(parts.map(({ name }) => name)).size === parts.length
  );
}

export async function readManifest(folder: string): Promise<Manifest | undefined> {
  const path = join(folder, MANIFEST_NAME);
  const value = await readJson(path);
  if (value === undefined || isManifest(value)) return value;
  if (isObject(value) && typeof value.version === 'number' && value.version > MANIFEST_VERSION) {
    const problem = `has version ${value.version}, but this release reads version ${MANIFEST_VERSION}`;
    throw new FmIndexError('ERR_VERSION', `${path} ${problem}; upgrade blockfm`);
  }
  throw new FmIndexError('ERR_CORRUPT', `${path} is damaged; remove it, and run build-parts again`);
}

export function writeManifest(folder: string, manifest: Manifest): Promise<void> {
  return writeJson(join(folder, MANIFEST_NAME), manifest);
}

/** Only one for the part as it is planned now. */
export async function readReceipt(folder: string, part: Part): Promise<Receipt | undefined> {
  const value = await readJson(recordPath(folder, part, 'done.json'));
  const isReceipt =
    isObject(value) && value.key === part.key && isObject(value.built) && Array.isArray(value.warnings);
  return isReceipt ? (value as unknown as Receipt) : undefined;
}
