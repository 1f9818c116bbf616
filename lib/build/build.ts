// A build flows one way: documents, then chunks of text, then sorted rows, then the file.

import { recodeAllocationFailure } from '../addon/binding';
import { AtomicFile } from '../format/atomic-file';
import { IndexFile } from '../format/index-file';
import { IndexWriter } from '../format/index-writer';
import { MemorySink } from '../format/sinks';
import { checkPath } from '../support/validate';
import type { AppendOptions, BuildOptions, Corpus } from '../types';
import { MemoryBudget } from './budget';
import { type Documents, documentsOf, knownSize } from './corpus';
import { DocumentFeeder } from './document-feeder';
import { Forecast, projectedSize } from './forecast';
import { GrowingIndex } from './growing-index';
import { Supervisor } from './progress';
import { appendSettings, buildSettings, type Resources, type Shape, shapeToAppendTo } from './settings';

interface Job {
  name: string;
  documents: Documents;
  size: number | undefined;
  shape: Shape;
  resources: Resources;
  output: AtomicFile | MemorySink;
  old?: IndexFile;
}

async function writeIndex({ name, documents, size, shape, resources, output, old }: Job): Promise<IndexFile> {
  const { threads } = resources;
  const scratch = output instanceof AtomicFile ? () => output.scratch() : undefined;
  const budget = new MemoryBudget(shape, resources, scratch === undefined);
  const forecast = new Forecast(old?.rows ?? 1, threads, (rows) => budget.likelyCapacity(rows));
  const supervisor = new Supervisor(resources, forecast, (read) => size ?? projectedSize(documents, read));
  const index = new GrowingIndex({ name, shape, threads, budget, supervisor, scratch }, old);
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
    await feeder.feed(documents);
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

export async function buildIndex(corpus: Corpus, options: BuildOptions | undefined): Promise<IndexFile> {
  const { path, shape, resources } = buildSettings(options);
  const job = { documents: documentsOf(corpus), size: knownSize(corpus), shape, resources };
  if (path !== undefined)
    return replace(path, resources.signal, (output) => writeIndex({ ...job, name: path, output }));
  const output = new MemorySink();
  try {
    return await writeIndex({ ...job, name: 'the index', output });
  } finally {
    await output.close();
  }
}

export async function appendToIndex(
  path: string,
  corpus: Corpus,
  options: AppendOptions | undefined,
): Promise<IndexFile> {
  const resources = appendSettings(options);
  const job = {
    name: checkPath('path', path),
    documents: documentsOf(corpus),
    size: knownSize(corpus),
    resources,
  };
  return replace(path, resources.signal, async (output) => {
    // Opened only now that it is this writer's turn, so that no other append is lost.
    const old = await IndexFile.open(path, false);
    try {
      return await writeIndex({ ...job, shape: shapeToAppendTo(old), output, old });
    } finally {
      old.close();
    }
  });
}
