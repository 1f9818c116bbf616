import { deepStrictEqual as same } from 'node:assert';
import { naiveCount, naiveLocate, naiveNextBytes, naiveSharedSpans } from './oracle';
import { patternsFor } from './texts';

export function expectSameCounts(index, documents, patterns = patternsFor(documents, 60)) {
  const expected = patterns.map((pattern) => naiveCount(documents, pattern));
  same([...index.countMany(patterns)], expected);
  same(
    patterns.map((pattern) => index.count(pattern)),
    expected,
  );
  // By now the common prefixes are in the table.
  same([...index.countMany(patterns)], expected);
}

/** Holds every query against the oracle. */
export function expectSameAnswers(index, documents, seed = 1) {
  const patterns = patternsFor(documents, 40, seed);
  same(index.stats.documents, documents.length);
  same(index.stats.textBytes, Buffer.concat(documents).length);
  expectSameCounts(index, documents, patterns);
  for (const pattern of patterns.slice(0, 5)) {
    same(index.locate(pattern), naiveLocate(documents, pattern));
    same(index.nextBytes(pattern), naiveNextBytes(documents, pattern));
  }
  for (const [id, text] of documents.entries()) {
    same(index.document(id).length, text.length);
    same(index.extract(id), text);
    const start = seed % (text.length + 1);
    const end = start + ((seed >> 8) % (text.length - start + 1));
    same(index.extract(id, start, end), text.subarray(start, end));
  }
  const query = Buffer.concat(patterns.slice(0, 12));
  const minLength = 1 + (seed % 9);
  same(index.sharedSpans(query, { minLength }), naiveSharedSpans(documents, query, minLength));
}
