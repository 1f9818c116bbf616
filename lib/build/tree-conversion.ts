import type { IndexFile } from '../format/index-file';
import { IndexWriter } from '../format/index-writer';
import { loadTree } from '../format/load-tree';
import { MemorySink, type Sink } from '../format/sinks';
import { MemoryBudget } from './budget';
import { Forecast } from './forecast';
import { GrowingIndex, INTERIM_SHAPE } from './growing-index';
import { Supervisor } from './progress';
import type { Resources } from './settings';

/**
 * A count-only copy of an index of fixed blocks, with quad trees. Walking binary trees can take longer than a
 * whole build, while this is one pass from left to right: an append of no text.
 */
export async function withQuadTrees(
  file: IndexFile,
  resources: Resources,
  scratch: (() => Promise<Sink>) | undefined,
): Promise<IndexFile> {
  const { name, rows, treeBytes } = file;
  const { threads } = resources;
  const shape = { ...INTERIM_SHAPE, sampleRate: 0 };
  const budget = new MemoryBudget(shape, resources, false);
  budget.checkWhole({ rows, treeBytes, residentBytes: scratch ? 0 : rows }, 0);
  const forecast = new Forecast(rows, threads, () => 0);
  const supervisor = new Supervisor({ ...resources, onProgress: undefined }, forecast, () => 0);
  const context = { name, shape, threads, budget, supervisor, scratch: undefined, pauseReading: undefined };
  const index = new GrowingIndex(context, await loadTree(file, supervisor.signal));
  let sink: Sink | undefined;
  try {
    sink = scratch ? await scratch() : new MemorySink();
    return await index.finish(new IndexWriter(sink), file.header.documents);
  } finally {
    await index.close();
    await sink?.close();
  }
}
