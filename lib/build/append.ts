// An append grows the old index. One that replaces documents is a merge of the old index and the new ones.
import { IndexFile } from '../format/index-file';
import { LabelReader } from '../format/labels';
import { MemorySink } from '../format/sinks';
import { Pacer } from '../support/pacer';
import { checkPath } from '../support/validate';
import type { AppendOptions, Corpus, Progress } from '../types';
import { type Job, writeIndex, writingTo } from './build';
import { documentsOf, knownSize } from './corpus';
import { requireText } from './merge';
import { appendSettings, buildSettings, shapeToAppendTo } from './settings';
import { StoredDocuments } from './stored-documents';

/** New names are held a batch at a time, in some tens of megabytes. A name counts as its length and its entry. */
const BATCH_CHARACTERS = 2 ** 24;
const ENTRY_CHARACTERS = 32;

type Append = Job & { old: IndexFile };

async function* batchesOfNames(
  file: IndexFile,
  signal: AbortSignal | undefined,
): AsyncGenerator<Set<string>> {
  const labels = new LabelReader(file, { isSweep: true });
  const pacer = new Pacer(signal);
  const names = new Set<string>();
  for (let document = 0, characters = 0; document < file.header.documents; document++) {
    if (pacer.isDue) await pacer.breathe();
    const { name } = labels.get(document);
    if (name === undefined || names.has(name)) continue;
    names.add(name);
    characters += name.length + ENTRY_CHARACTERS;
    if (characters < BATCH_CHARACTERS) continue;
    yield names;
    names.clear();
    characters = 0;
  }
  if (names.size > 0) yield names;
}

/** A corpus may be readable only once, and its names are needed before its text. So it is indexed by itself. */
async function indexAlone({ old: _, resources, ...job }: Append): Promise<IndexFile> {
  const { onProgress } = resources;
  // How much work there is in all depends on whether anything is replaced.
  const report = onProgress && ((progress: Progress) => onProgress({ ...progress, whole: undefined }));
  const output = job.scratch ? await job.scratch() : new MemorySink();
  try {
    const { shape } = buildSettings({});
    return await writeIndex({ ...job, output, shape, resources: { ...resources, onProgress: report } });
  } finally {
    await output.close();
  }
}

async function mergeOrGrow(append: Append, added: IndexFile): Promise<IndexFile> {
  const { old, ...job } = append;
  const { signal } = job.resources;
  const both = new StoredDocuments([old, added]);
  const alone = new StoredDocuments([added]);
  try {
    for await (const names of batchesOfNames(added, signal))
      await both.drop(({ name }) => name !== undefined && names.has(name), signal, 1);
    if (both.dropped > 0) return await writeIndex({ ...job, documents: both, size: both.textBytes });
    // Or the old file would stay on disk and in memory after the append has let go of it.
    both.close();
    return await writeIndex({ ...append, documents: alone, size: alone.textBytes });
  } finally {
    both.close();
    alone.close();
  }
}

async function replaceDocuments(append: Append): Promise<IndexFile> {
  requireText(append.old, 'replace documents in');
  const added = await indexAlone(append);
  return mergeOrGrow(append, added).finally(() => added.close());
}

export async function appendToIndex(
  path: string,
  corpus: Corpus,
  options: AppendOptions | undefined,
): Promise<IndexFile> {
  const { resources, replace } = appendSettings(options);
  checkPath('path', path);
  const job = { documents: documentsOf(corpus), size: knownSize(corpus), resources };
  return writingTo(path, resources.signal, async (target) => {
    await target.expectUnchanged?.();
    // Opened only now that it is this writer's turn, so that no other append is lost.
    const old = await IndexFile.open(path, false);
    try {
      const append = { ...job, ...target, shape: shapeToAppendTo(old), old };
      return await (replace ? replaceDocuments(append) : writeIndex(append));
    } finally {
      old.close();
    }
  });
}
