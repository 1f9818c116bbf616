import { Pacer } from '../support/pacer';
import type { IndexFile } from './index-file';
import { IndexWriter } from './index-writer';
import { Section } from './layout';
import { MemorySink } from './sinks';

/**
 * A count-only copy in memory, for work that jumps all over the tree. That runs faster in huge pages than in
 * a mapped file, and leaves out the samples that lie between the tree's parcels.
 */
export async function loadTree(file: IndexFile, signal: AbortSignal): Promise<IndexFile> {
  const sink = new MemorySink();
  const writer = new IndexWriter(sink);
  const pacer = new Pacer(signal);
  try {
    for (const section of [file.tree, Section.shape, Section.boundaries]) {
      for (const parcel of file.parcels(section)) {
        await writer.add(section, parcel);
        await pacer.breathe();
      }
    }
    return await writer.finish(file.name, { ...file.header, sampleRate: 0 }, file.symbolCounts);
  } finally {
    await sink.close();
  }
}
