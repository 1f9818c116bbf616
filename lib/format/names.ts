// The optional section that tells which groups of labels may hold a name. The groups are taken in runs, so
// that a build holds the hashes of one run only, and a look-up reads one parcel of each. See docs/format.md.
import type { IndexFile } from './index-file';
import type { IndexWriter } from './index-writer';
import { damaged, Section } from './layout';

const RUN_PARCELS = 256;
const NAMES_PER_PARCEL = 1024;
/** A run ends with the group that brings it to either. An append reads the labels of the last run again. */
const RUN_NAMES = RUN_PARCELS * NAMES_PER_PARCEL;
const RUN_GROUPS = 4096;
const HEAD_BYTES = 8;
const PAIR_BYTES = 4;
const FINGERPRINT_BYTES = 2;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** How the label of a document with this name starts. */
export function labelStart(name: string): string {
  return `[${JSON.stringify(name)}`;
}

/** Of the name as it stands between its quotes, so that no label need be parsed. */
function hashOfName(label: string): number {
  let hash = 0x811c9dc5;
  for (let at = 2, isEscaped = false; at < label.length; at++) {
    const unit = label.charCodeAt(at);
    if (unit === QUOTE && !isEscaped) break;
    isEscaped = unit === BACKSLASH && !isEscaped;
    hash = Math.imul(hash ^ unit, 0x01000193);
  }
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

const parcelOf = (hash: number, parcels: number): number => (hash >>> 16) % parcels;
const fingerprintOf = (hash: number): number => hash & 0xffff;

function inconsistent(file: IndexFile, parcel: number): Error {
  return damaged(file.name, `the names section, parcel ${parcel}, is inconsistent`);
}

/** One parcel as it fills. */
class Bucket {
  readonly #pairs: number[] = [];
  readonly #fingerprints: number[] = [];

  add(group: number, fingerprint: number): void {
    const pairs = this.#pairs;
    if (pairs.length === 0 || pairs[pairs.length - 2] !== group) pairs.push(group, 0);
    pairs[pairs.length - 1]++;
    this.#fingerprints.push(fingerprint);
  }

  /** Leaves it empty. */
  pack(firstGroup: number): Buffer {
    const head = Uint32Array.of(firstGroup, this.#pairs.length / 2);
    const body = Uint16Array.from(this.#pairs.concat(this.#fingerprints));
    this.#pairs.length = this.#fingerprints.length = 0;
    return Buffer.concat([Buffer.from(head.buffer), Buffer.from(body.buffer)]);
  }
}

export class NamesWriter {
  readonly #writer: IndexWriter;
  /** For each group of the run. */
  #hashes: Uint32Array[] = [];
  #names = 0;
  #firstGroup = 0;

  constructor(writer: IndexWriter) {
    this.#writer = writer;
  }

  /** Copies all of an index's runs but the last. Gives the group from which its labels must be added again. */
  async continueFrom(old: IndexFile): Promise<number> {
    const parcels = old.parcelCount(Section.names);
    if (parcels === 0) return 0;
    const kept = Math.floor((parcels - 1) / RUN_PARCELS) * RUN_PARCELS;
    for (const parcel of old.parcels(Section.names, kept)) await this.#writer.add(Section.names, parcel);
    this.#firstGroup = old.parcel(Section.names, kept).readUInt32LE();
    if (this.#firstGroup >= old.parcelCount(Section.labels)) throw inconsistent(old, kept);
    return this.#firstGroup;
  }

  /** Takes every group of labels in turn. */
  async add(labels: readonly string[]): Promise<void> {
    const hashes = new Uint32Array(labels.length);
    let count = 0;
    for (const label of labels) {
      if (label.length < 2 || label.charCodeAt(1) !== QUOTE) continue;
      const hash = hashOfName(label);
      // The records of one source often share a name.
      if (count === 0 || hashes[count - 1] !== hash) hashes[count++] = hash;
    }
    this.#hashes.push(hashes.slice(0, count));
    this.#names += count;
    if (this.#names >= RUN_NAMES || this.#hashes.length === RUN_GROUPS) await this.#writeRun(RUN_PARCELS);
  }

  /** A single group is as quick to search as this section would be. */
  async finish(): Promise<void> {
    if (this.#hashes.length > (this.#firstGroup === 0 ? 1 : 0))
      await this.#writeRun(Math.max(1, Math.ceil(this.#names / NAMES_PER_PARCEL)));
  }

  async #writeRun(parcels: number): Promise<void> {
    const buckets = Array.from({ length: parcels }, () => new Bucket());
    for (const [group, hashes] of this.#hashes.entries()) {
      for (let i = 0; i < hashes.length; i++)
        buckets[parcelOf(hashes[i], parcels)].add(group, fingerprintOf(hashes[i]));
    }
    for (const bucket of buckets) await this.#writer.add(Section.names, bucket.pack(this.#firstGroup));
    this.#firstGroup += this.#hashes.length;
    this.#hashes = [];
    this.#names = 0;
  }
}

function* groupsWith(file: IndexFile, parcel: number, fingerprint: number): Generator<number> {
  const bytes = file.parcel(Section.names, parcel);
  const start = HEAD_BYTES + PAIR_BYTES * bytes.readUInt32LE(4);
  if (start > bytes.length) throw inconsistent(file, parcel);
  const fingerprints = new Uint16Array(
    bytes.buffer,
    bytes.byteOffset + start,
    (bytes.length - start) / FINGERPRINT_BYTES,
  );
  let found = fingerprints.indexOf(fingerprint);
  for (let pair = HEAD_BYTES, end = 0; found >= 0 && pair < start; pair += PAIR_BYTES) {
    end += bytes.readUInt16LE(pair + 2);
    if (found >= end) continue;
    yield bytes.readUInt32LE() + bytes.readUInt16LE(pair);
    found = fingerprints.indexOf(fingerprint, end);
  }
}

/** The groups of labels that may hold the name, in order: all of them, if the file lacks the section. */
export function groupsToSearch(file: IndexFile, name: string): number[] {
  const groups = file.parcelCount(Section.labels);
  const parcels = file.parcelCount(Section.names);
  if (parcels === 0) return Array.from({ length: groups }, (_, group) => group);
  const hash = hashOfName(labelStart(name));
  const found: number[] = [];
  for (let run = 0; run < parcels; run += RUN_PARCELS) {
    const parcel = run + parcelOf(hash, Math.min(RUN_PARCELS, parcels - run));
    for (const group of groupsWith(file, parcel, fingerprintOf(hash))) {
      if (group >= groups || group <= (found.at(-1) ?? -1)) throw inconsistent(file, parcel);
      found.push(group);
    }
  }
  return found;
}
