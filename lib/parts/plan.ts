// Divides the input into parts, in the order of a direct build. A part whose inputs are as they were keeps its
// bounds and its name, so that a change to one file does not shift all the parts after it.
import type { Manifest, Part } from '../format/manifest';
import { type Inputs, walk } from '../input/files/walk';
import type { Slice, Source } from '../input/source';
import { checkOptionsFit, sliceSource } from '../input/survey';
import { formatByteSize } from '../support/byte-size';
import { bytesOf, type Input, inputOf, keyOf, readInputList, totalBytes } from './inputs';
import type { PartsJob } from './options';

export interface PlannedPart {
  part: Part;
  inputs: Input[];
}

/** What lies between two kept parts stays one part up to this many times the size. */
const MOST_GROWTH = 1.25;

const fileKey = (input: Input) => JSON.stringify({ ...input, slice: undefined });

async function reusableParts(old: Manifest | undefined, job: PartsJob): Promise<PlannedPart[]> {
  if (old?.partSize !== job.partSize || keyOf(old.settings, []) !== keyOf(job.settings, [])) return [];
  const parts: PlannedPart[] = [];
  for (const part of old.parts) {
    const inputs = await readInputList(job.folder, old, part);
    // With a list missing, a file's slices may be too. The keys still tell which parts are built.
    if (inputs === undefined) return [];
    parts.push({ part, inputs });
  }
  return parts;
}

/** Saves reading a large file again for its lines. */
function slicesByFile(parts: readonly PlannedPart[]): Map<string, Slice[]> {
  const files = new Map<string, Slice[]>();
  for (const input of parts.flatMap(({ inputs }) => inputs)) {
    if (input.slice?.start === 0) files.set(fileKey(input), []);
    if (input.slice) files.get(fileKey(input))?.push(input.slice);
  }
  return files;
}

async function listInputs(paths: Inputs, job: PartsJob, known: Map<string, Slice[]>): Promise<Input[]> {
  const { reading, partSize, signal } = job;
  const sources: Source[] = [];
  const inputs: Input[] = [];
  const uncut: string[] = [];
  for await (const source of walk(paths, reading.filter, reading.warnings)) {
    signal?.throwIfAborted();
    const input = inputOf(source);
    sources.push(source);
    if (source.isRepeat) reading.warnings.note('repeatedFile', source.name);
    const isLarge = input.size > partSize;
    const slices = isLarge
      ? (known.get(fileKey(input)) ?? (await sliceSource(source, input.size, partSize, reading, signal)))
      : [];
    if (slices.length > 1) for (const slice of slices) inputs.push({ ...input, slice });
    else inputs.push(input);
    if (isLarge && slices.length <= 1) uncut.push(source.name);
  }
  await checkOptionsFit(sources, reading, signal);
  reading.warnings.finish();
  if (uncut.length > 0) {
    const files = uncut[0] + (uncut.length > 1 ? ` and ${uncut.length - 1} more` : '');
    job.onWarning(
      `${files}: larger than the part size of ${formatByteSize(partSize)}, but taken as one part; ` +
        'only plain JSONL in UTF-8, and Parquet with several row groups, can be split',
    );
  }
  return inputs;
}

function fill(inputs: readonly Input[], partSize: number): Input[][] {
  const groups: Input[][] = [];
  let bytes = Number.POSITIVE_INFINITY;
  for (const input of inputs) {
    if (bytes > 0 && bytes + bytesOf(input) > partSize) {
      groups.push([]);
      bytes = 0;
    }
    groups[groups.length - 1].push(input);
    bytes += bytesOf(input);
  }
  return groups;
}

function group(inputs: readonly Input[], old: readonly PlannedPart[], job: PartsJob): Input[][] {
  const { partSize, settings } = job;
  const byFirstInput = new Map(old.map((planned) => [JSON.stringify(planned.inputs[0]), planned]));
  const groups: Input[][] = [];
  let between: Input[] = [];
  const closeGap = () => {
    const staysOne = old.length > 0 && between.length > 0 && totalBytes(between) <= MOST_GROWTH * partSize;
    for (const members of staysOne ? [between] : fill(between, partSize)) groups.push(members);
    between = [];
  };
  for (let i = 0; i < inputs.length; ) {
    const candidate = byFirstInput.get(JSON.stringify(inputs[i]));
    const members = inputs.slice(i, i + (candidate?.inputs.length ?? 0));
    if (candidate && keyOf(settings, members) === candidate.part.key) {
      closeGap();
      groups.push(members);
      i += members.length;
    } else between.push(inputs[i++]);
  }
  closeGap();
  return groups.length > 0 ? groups : [[]];
}

function named(groups: readonly Input[][], old: readonly Part[], { settings }: PartsJob): PlannedPart[] {
  const keys = groups.map((inputs) => keyOf(settings, inputs));
  // A file that is given twice can make two parts with one key.
  const byKey = new Map<string, Part[]>();
  for (const part of old) byKey.set(part.key, [...(byKey.get(part.key) ?? []), part]);
  const kept = keys.map((key) => byKey.get(key)?.shift());
  const taken = new Set(kept.map((part) => part?.name));
  let next = 0;
  const freeName = (): string => {
    for (;;) {
      const name = `part-${String(next++).padStart(5, '0')}`;
      if (!taken.has(name)) return name;
    }
  };
  return groups.map((inputs, i) => ({
    inputs,
    part: kept[i] ?? { name: freeName(), key: keys[i], inputBytes: totalBytes(inputs) },
  }));
}

export async function planParts(
  paths: Inputs,
  old: Manifest | undefined,
  job: PartsJob,
): Promise<PlannedPart[]> {
  const reusable = await reusableParts(old, job);
  const inputs = await listInputs(paths, job, slicesByFile(reusable));
  return named(group(inputs, reusable, job), old?.parts ?? [], job);
}
