// A label is a document's name and metadata, as one line of JSON. The lines of neighbouring documents
// are deflated together, and the label index lists the first document of each such group.
import { promisify } from 'node:util';
import { deflateRaw, inflateRawSync } from 'node:zlib';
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

/** The first document of each group. Entries are read as they are needed, so the first look-up is quick too. */
class LabelIndex {
  readonly groups: number;
  readonly #file: IndexFile;
  #bytes: Buffer | undefined;

  constructor(file: IndexFile) {
    this.groups = file.parcelCount(Section.labels);
    this.#file = file;
  }

  /** The documents of a group. Those after its last line have no label. */
  range(group: number): { first: number; end: number } {
    const [first, end] = [this.#first(group), this.#first(group + 1)];
    if (first >= end) throw this.#inconsistent();
    return { first, end };
  }

  /** -1 before the first group. */
  groupOf(document: number): number {
    let found = -1;
    for (let after = this.groups; after - found > 1; ) {
      const middle = Math.floor((found + after) / 2);
      if (this.#first(middle) <= document) found = middle;
      else after = middle;
    }
    return found;
  }

  #first(group: number): number {
    const { documents } = this.#file.header;
    if (group === this.groups) return documents;
    this.#bytes ??= this.#file.parcel(Section.labelIndex, 0);
    const first = 8 * this.groups <= this.#bytes.length ? readUint64(this.#bytes, 8 * group) : documents;
    if (first >= documents) throw this.#inconsistent();
    return first;
  }

  #inconsistent(): Error {
    return damaged(this.#file.name, 'the label index section is inconsistent');
  }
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
    const index = new LabelIndex(old);
    this.#firstDocuments = Array.from({ length: index.groups }, (_, group) => index.range(group).first);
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
  readonly #index: LabelIndex;
  #cached = { group: -1, first: 0, end: 0, lines: [] as string[] };
  #residentBytes = 0;

  /** In a sweep, the mapping does not stay in memory behind the reader. */
  constructor(file: IndexFile, { isSweep = false } = {}) {
    this.#file = file;
    this.#index = new LabelIndex(file);
    this.#isSweep = isSweep;
  }

  /** As `encodeLabel` gave it. */
  line(document: number): string {
    if (document < this.#cached.first || document >= this.#cached.end) {
      const group = this.#index.groupOf(document);
      if (group < 0) return '';
      this.#cached = { group, ...this.#index.range(group), lines: linesOf(this.#inflate(group)) };
    }
    return this.#cached.lines[document - this.#cached.first] ?? '';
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
    // A character for each byte spares decoding, and the newline keeps a match at the start of a label.
    const start = `\n${Buffer.from(labelStart(name)).toString('latin1')}`;
    for (const group of groupsToSearch(this.#file, name)) {
      const [before, ...afterEach] = `\n${this.#inflate(group).toString('latin1')}`.split(start);
      const { first, end } = this.#index.range(group);
      let document = first + before.split('\n', GROUP_CHARACTERS + 1).length - 1;
      for (const after of afterEach) {
        if (document >= end) break;
        yield document;
        document += after.split('\n', GROUP_CHARACTERS + 1).length;
      }
    }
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
