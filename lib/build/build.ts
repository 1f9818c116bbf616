// A build flows one way: documents, then chunks of text, then sorted rows, then the file.

import { recodeAllocationFailure } from '../addon/binding';
import { AtomicFile } from '../format/atomic-file';
import type { IndexFile } from '../format/index-file';
import { IndexWriter } from '../format/index-writer';
import { MemorySink, type Sink } from '../format/sinks';
import type { BuildOptions, Corpus } from '../types';
import { MemoryBudget } from './budget';
import { type Documents, documentsOf, knownSize } from './corpus';
import { DocumentFeeder } from './document-feeder';
import { Forecast, projectedSize } from './forecast';
import { GrowingIndex } from './growing-index';
import { Supervisor } from './progress';
import { buildSettings, type Resources, type Shape } from './settings';
import { StoredDocuments } from './stored-documents';
import { withQuadTrees } from './tree-conversion';

interface Target {
  name: string;
  output: Sink;
  /** Where an index between two chunks goes. Without it, to memory. */
  scratch?: () => Promise<Sink>;
  /** Call it before reading the file that is being replaced. */
  expectUnchanged?: () => Promise<void>;
}

export interface Job extends Target {
  documents: Documents | StoredDocuments;
  size: number | undefined;
  shape: Shape;
  resources: Resources;
  old?: IndexFile;
}

export async function writeIndex(job: Job): Promise<IndexFile> {
  const { name, documents, size, shape, resources, output, scratch, old } = job;
  const { threads } = resources;
  const isStored = documents instanceof StoredDocuments;
  if (isStored) await documents.convertTrees((file) => withQuadTrees(file, resources, scratch));
  const budget = new MemoryBudget(
    shape,
    resources,
    scratch === undefined,
    isStored ? documents.readingBytes : 0,
  );
  const forecast = new Forecast(old?.rows ?? 1, threads, (rows) => budget.likelyCapacity(rows));
  const supervisor = new Supervisor(resources, forecast, (read) => size ?? projectedSize(documents, read));
  const pauseReading = isStored ? () => documents.rest() : undefined;
  const index = new GrowingIndex({ name, shape, threads, budget, supervisor, scratch, pauseReading }, old);
  try {
    budget.checkWhole(index.old, size ?? 0);
    const writer = new IndexWriter(output);
    const feeder = new DocumentFeeder(
      writer,
      shape.sampleRate,
      (...text) => index.add(...text),
      supervisor.signal,
    );
    supervisor.beginReading();
    if (old) await feeder.continueFrom(old, threads);
    if (isStored) await documents.read(threads, supervisor.signal, (some) => feeder.feedChecked(some));
    else await feeder.feed(documents);
    await feeder.finish();
    return await index.finish(writer, feeder.documents);
  } catch (error) {
    supervisor.stop(error);
    throw recodeAllocationFailure(error);
  } finally {
    await index.close();
  }
}

/** Runs `write` while no one else can write the path, and replaces the file only if all went well. */
async function replace(
  path: string,
  signal: AbortSignal | undefined,
  write: (output: AtomicFile) => Promise<IndexFile>,
): Promise<IndexFile> {
  const output = await AtomicFile.create(path, signal);
  let file: IndexFile | undefined;
  try {
    file = await write(output);
    await output.commit(signal);
    return file;
  } catch (error) {
    file?.close();
    throw error;
  } finally {
    await output.close();
  }
}

/** Runs `write` with a file that replaces `path`, or without one, with memory. */
export async function writingTo(
  path: string | undefined,
  signal: AbortSignal | undefined,
  write: (target: Target) => Promise<IndexFile>,
): Promise<IndexFile> {
  if (path !== undefined)
    return replace(path, signal, (output) =>
      write({
        name: path,
        output,
        scratch: () => output.scratch(),
        expectUnchanged: () => output.expectUnchanged(),
      }),
    );
  const output = new MemorySink();
  try {
    return await write({ name: 'the index', output });
  } finally {
    await output.close();
  }
}

export async function buildIndex(corpus: Corpus, options: BuildOptions | undefined): Promise<IndexFile> {
  const { path, shape, resources } = buildSettings(options);
  const job = { documents: documentsOf(corpus), size: knownSize(corpus), shape, resources };
  return writingTo(path, resources.signal, (target) => writeIndex({ ...job, ...target }));
}
