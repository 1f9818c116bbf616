import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { findCorpus } from '../../bench/support/corpora';
import { Workspace } from '../../bench/support/workspace';
import { FmIndex } from '../../lib/index';
import { runJob } from './run-job';
import { DOCUMENT_BYTES, MEMORY_BYTES, TWO_TO_THE_32 } from './scale';
import { RealText } from './texts';

const MOST_OFFSETS = 100_000;

/** Each pattern's count, and its first offsets, from one pass over the chunks. */
function scan(chunks: Iterable<Buffer>, patterns: Buffer[]) {
  const results = patterns.map((pattern) => ({ pattern, count: 0, offsets: [] as number[] }));
  const overlap = Math.max(...patterns.map((pattern) => pattern.length)) - 1;
  let tail = Buffer.alloc(0);
  let chunkStart = 0;
  for (const chunk of chunks) {
    const window = Buffer.concat([tail, chunk]);
    for (const result of results) {
      // A match that lies wholly in the tail was found in the last window.
      let at = window.indexOf(result.pattern, Math.max(0, tail.length - result.pattern.length + 1));
      for (; at >= 0; at = window.indexOf(result.pattern, at + 1)) {
        if (++result.count <= MOST_OFFSETS) result.offsets.push(chunkStart - tail.length + at);
      }
    }
    chunkStart += chunk.length;
    tail = window.subarray(-overlap);
  }
  return results;
}

describe(`one document of ${DOCUMENT_BYTES} bytes of real text`, () => {
  const workspace = new Workspace();
  const folder = mkdtempSync(join(workspace.folder('scratch'), 'test-'));
  let text: RealText;
  let index: FmIndex;
  let peakBytes: number;
  let scanned: ReturnType<typeof scan>;

  beforeAll(async () => {
    const corpus = await findCorpus(workspace, 'linux');
    const path = join(folder, 'huge.fmi');
    ({ peakBytes } = await runJob('buildRealText', [path, corpus.path]));
    index = await FmIndex.open(path);
    text = new RealText(corpus.path);

    const beyond = Math.floor((TWO_TO_THE_32 + DOCUMENT_BYTES) / 2);
    const starts = [0, Math.floor(TWO_TO_THE_32 / 2) - 50, TWO_TO_THE_32 - 50, beyond, DOCUMENT_BYTES - 100];
    scanned = scan(text.chunks(), [
      ...starts.flatMap((start) => [text.slice(start, start + 12), text.slice(start, start + 100)]),
      ...['return', '\0', ';\n}\n', 'no pass has this pattern'].map((pattern) => Buffer.from(pattern)),
    ]);
  });

  afterAll(() => {
    index?.close();
    rmSync(folder, { recursive: true, force: true });
  });

  test('builds within its memory budget', () => {
    expect(peakBytes).toBeLessThanOrEqual(MEMORY_BYTES);
    expect(index.stats).toMatchObject({ documents: 1, textBytes: DOCUMENT_BYTES });
    expect(index.document(0).length).toBe(DOCUMENT_BYTES);
  });

  test('counts as a scan does', () => {
    const counts = scanned.map(({ count }) => count);
    expect([...index.countMany(scanned.map(({ pattern }) => pattern))]).toEqual(counts);
    expect(scanned.map(({ pattern }) => index.count(pattern))).toEqual(counts);
  });

  test('locates as a scan does, beyond 2^32 too', () => {
    const complete = scanned.filter(({ count }) => count <= MOST_OFFSETS);
    expect(complete.some(({ offsets }) => offsets.some((offset) => offset > TWO_TO_THE_32))).toBe(true);
    for (const { pattern, offsets } of complete) {
      expect(index.locate(pattern)).toEqual(offsets.map((offset) => ({ document: 0, offset })));
    }
  });

  test.each([
    ['at the start', 0],
    ['across 2^31', Math.floor(TWO_TO_THE_32 / 2) - 5000],
    ['across 2^32', TWO_TO_THE_32 - 5000],
    ['beyond 2^32', TWO_TO_THE_32 + 12_345],
    ['at the end', DOCUMENT_BYTES - 10_000],
  ])('extracts %s', (_, start) => {
    expect(index.extract(0, start, start + 10_000)).toEqual(text.slice(start, start + 10_000));
  });
});
