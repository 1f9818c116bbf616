// A label is a document's name and metadata, as one line of JSON. The lines of neighbouring documents
// are deflated together, and the label index lists the first document of each such group.
import { promisify } from 'node:util';
import { deflateRaw, inflateRawSync } from 'node:zlib';
import { lastAtOrBefore } from '../support/bisect';
import { LIMITS } from '../support/limits';
import { Pacer } from '../support/pacer';
import type { JsonValue } from '../types';
import { COPY_BYTES, type IndexFile } from './index-file';
import type { IndexWriter } from './index-writer';
import { damaged, readUint64, Section, writeUint64 } from './layout';
import { groupsToSearch, labelStart, NamesWriter } from './names';

const GROUP_CHARACTERS = 2 ** 15;
const LARGEST_GROUP_BYTES = 3 * GROUP_CHARACTERS + LIMITS.labelBytes + 1;
const LENGTH_BYTES = 4;

const deflate = promisify(deflateRaw);

export interface Label {
  name: string | undefined;
  metadata: JsonValue | undefined;
}

export function encodeLabel({ name, metadata }: Label): string {
  if (metadata !== undefined) return JSON.stringify([name ?? null, metadata]);
  return name === undefined ? '' : JSON.stringify([name]);
}

/** Deeper metadata would overflow the stack of whoever prints it. */
function nestsWithin(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return depth > 0 && Object.values(value).every((item) => nestsWithin(item, depth - 1));
}

function decodeLabel(line: string): Label {
  const fields: unknown = line === '' ? [] : JSON.parse(line);
  if (!Array.isArray(fields) || typeof (fields[0] ?? '') !== 'string') throw new TypeError('not a label');
  if (!nestsWithin(fields[1], LIMITS.jsonDepth)) throw new RangeError('nested too deep');
  return { name: fields[0] ?? undefined, metadata: fields[1] };
}

function readFirstDocuments(file: IndexFile): number[] {
  const groups = file.parcelCount(Section.labels);
  if (groups === 0) return [];
  const bytes = file.parcel(Section.labelIndex, 0);
  const listed = Math.min(groups, bytes.length / 8);
  const firsts = Array.from({ length: listed }, (_, group) => readUint64(bytes, 8 * group));
  const ascends = firsts.every((first, group) => first < (firsts[group + 1] ?? file.header.documents));
  if (listed < groups || !ascends) throw damaged(file.name, 'the label index section is inconsistent');
  return firsts;
}

function inconsistent(file: IndexFile, group: number, cause: unknown): Error {
  return damaged(file.name, `the labels section, parcel ${group}, is inconsistent`, cause);
}

function inflate(file: IndexFile, group: number, parcel: Buffer): Buffer {
  try {
    const deflated = parcel.subarray(LENGTH_BYTES, LENGTH_BYTES + parcel.readUInt32LE());
    return inflateRawSync(deflated, { maxOutputLength: LARGEST_GROUP_BYTES });
  } catch (cause) {
    throw inconsistent(file, group, cause);
  }
}

function linesOf(inflated: Buffer): string[] {
  return inflated.toString().split('\n', GROUP_CHARACTERS + 1);
}

export class LabelWriter {
  readonly #writer: IndexWriter;
  readonly #names: NamesWriter;
  #firstDocuments: number[] = [];
  #lines: string[] = [];
  #characters = 0;

  constructor(writer: IndexWriter) {
    this.#writer = writer;
    this.#names = new NamesWriter(writer);
  }

  /** Then `flush` must come before the next `add`. */
  get isFull(): boolean {
    return this.#characters >= GROUP_CHARACTERS;
  }

  /** Takes every document in turn. Those without a label cost nothing until a group is open. */
  add(document: number, line: string): void {
    if (this.#lines.length === 0) {
      if (line === '') return;
      this.#firstDocuments.push(document);
    }
    this.#lines.push(line);
    this.#characters += line.length + 1;
  }

  async continueFrom(old: IndexFile, signal: AbortSignal): Promise<void> {
    this.#firstDocuments = readFirstDocuments(old);
    const firstToHash = await this.#names.continueFrom(old);
    const pacer = new Pacer(signal);
    let group = 0;
    for (const parcel of old.parcels(Section.labels)) {
      await this.#writer.add(Section.labels, parcel);
      if (group >= firstToHash) await this.#names.add(linesOf(inflate(old, group, parcel)));
      await pacer.breathe();
      group++;
    }
  }

  async flush(): Promise<void> {
    if (this.#lines.length === 0) return;
    // Names are hashed while another thread deflates.
    const [deflated] = await Promise.all([deflate(this.#lines.join('\n')), this.#names.add(this.#lines)]);
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32LE(deflated.length);
    this.#lines = [];
    this.#characters = 0;
    await this.#writer.add(Section.labels, Buffer.concat([length, deflated]));
  }

  async finish(): Promise<void> {
    await this.flush();
    await this.#names.finish();
    if (this.#firstDocuments.length === 0) return;
    const bytes = Buffer.alloc(8 * this.#firstDocuments.length);
    for (const [group, first] of this.#firstDocuments.entries()) writeUint64(bytes, 8 * group, first);
    await this.#writer.add(Section.labelIndex, bytes);
  }
}

/** Reads labels on demand, and keeps the group that it read last. */
export class LabelReader {
  readonly #file: IndexFile;
  readonly #isSweep: boolean;
  #firsts: number[] | undefined;
  #cached = { group: -1, lines: [] as string[] };
  #residentBytes = 0;

  /** In a sweep, the mapping does not stay in memory behind the reader. */
  constructor(file: IndexFile, { isSweep = false } = {}) {
    this.#file = file;
    this.#isSweep = isSweep;
  }

  /** As `encodeLabel` gave it. */
  line(document: number): string {
    const group = lastAtOrBefore(this.#firstDocuments, document);
    if (group < 0) return '';
    if (group !== this.#cached.group) this.#cached = { group, lines: linesOf(this.#inflate(group)) };
    return this.#cached.lines[document - this.#firstDocuments[group]] ?? '';
  }

  get(document: number): Label {
    const line = this.line(document);
    try {
      return decodeLabel(line);
    } catch (cause) {
      throw inconsistent(this.#file, this.#cached.group, cause);
    }
  }

  /** The documents of this name, in order. */
  *named(name: string): Generator<number> {
    if (name.length > LIMITS.labelBytes) return;
    const start = labelStart(name);
    const startBytes = Buffer.from(start);
    for (const group of groupsToSearch(this.#file, name)) {
      const inflated = this.#inflate(group);
      if (!inflated.includes(startBytes)) continue;
      const first = this.#firstDocuments[group];
      const end = this.#firstDocuments[group + 1] ?? this.#file.header.documents;
      for (const [i, line] of linesOf(inflated).entries()) {
        if (first + i < end && line.startsWith(start)) yield first + i;
      }
    }
  }

  get #firstDocuments(): number[] {
    this.#firsts ??= readFirstDocuments(this.#file);
    return this.#firsts;
  }

  #inflate(group: number): Buffer {
    const parcel = this.#file.parcel(Section.labels, group);
    this.#residentBytes += parcel.length;
    if (this.#isSweep && this.#residentBytes > COPY_BYTES) {
      this.#file.dropResidentPages();
      this.#residentBytes = 0;
    }
    return inflate(this.#file, group, parcel);
  }
}
