// Work that runs in a process of its own, so that its memory can be capped and measured.
import { Readable } from 'node:stream';
import { library } from '../../bench/support/library';
import { MEMORY_BYTES } from './scale';
import { RealText, runsText, SMALL_DOCUMENTS, smallDocument } from './texts';

const { FmIndex } = library();

const byteStream = (chunks: Iterable<Buffer>) => Readable.from(chunks, { objectMode: false });

function* smallDocuments() {
  for (let id = 0; id < SMALL_DOCUMENTS; id++) yield smallDocument(id);
}

const JOBS: Record<string, (path: string, ...rest: string[]) => Promise<void>> = {
  async buildRealText(path, corpus) {
    (await FmIndex.build(byteStream(new RealText(corpus).chunks()), { path, memory: MEMORY_BYTES })).close();
  },
  async buildRuns(path) {
    (await FmIndex.build(byteStream(runsText()), { path, memory: MEMORY_BYTES, countOnly: true })).close();
  },
  async buildSmallDocuments(path) {
    (await FmIndex.build(smallDocuments(), { path })).close();
  },
  async readSmallDocuments(path, ...ids) {
    using index = await FmIndex.open(path);
    const documents = ids.map(Number).map((id) => ({
      ...index.document(id),
      text: index.extract(id).toString(),
      hits: index.locate(`<${id}>`),
    }));
    const counts = [...index.countMany([' is in group ', 'group 7.', '.<'])];
    console.log(JSON.stringify({ total: index.stats.documents, counts, documents }));
  },
};

const [job, path, ...rest] = process.argv.slice(2);
JOBS[job](path, ...rest);
