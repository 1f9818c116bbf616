import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Workspace } from '../../bench/support/workspace';
import { runJob } from './run-job';
import { SMALL_DOCUMENTS, smallDocument } from './texts';

// Under 7 bytes for each of 10 million documents: too little for an object, or even a number, each.
const SMALL_HEAP = ['--max-old-space-size=64'];

test(`${SMALL_DOCUMENTS} small documents build and open in a small JavaScript heap`, async () => {
  await new Workspace().withScratch(async (folder) => {
    const path = join(folder, 'many.fmi');
    const ids = Array.from({ length: 101 }, (_, i) => Math.floor((i * (SMALL_DOCUMENTS - 1)) / 100));
    await runJob('buildSmallDocuments', [path], SMALL_HEAP);
    const { stdout } = await runJob('readSmallDocuments', [path, ...ids.map(String)], SMALL_HEAP);

    expect(JSON.parse(stdout)).toEqual({
      total: SMALL_DOCUMENTS,
      // Of ' is in group ', of 'group 7.', and of '.<', which only spans two documents.
      counts: [SMALL_DOCUMENTS, Math.ceil((SMALL_DOCUMENTS - 7) / 1000), 0],
      documents: ids.map((id) => ({
        ...smallDocument(id),
        length: smallDocument(id).text.length,
        hits: [{ document: id, offset: 0 }],
      })),
    });
  });
});
