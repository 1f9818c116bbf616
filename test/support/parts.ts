import { expect } from 'vitest';
import { FmIndex } from '../../lib';

/** JSONL whose texts all differ. */
export function recordsOf(count, field = 'text') {
  const record = (i) => ({ [field]: `record ${i} é ${'abc'.repeat(i % 7)}`, i });
  return Array.from({ length: count }, (_, i) => `${JSON.stringify(record(i))}\n`).join('');
}

/** The same documents under the same ids, and the same counts and hits. */
export async function expectSameIndex(folder, direct) {
  using parts = await FmIndex.open(folder);
  using whole = await FmIndex.open(direct);
  const patterns = ['record', 'abcabc', 'é', '1', 'a', 'absent'];
  const answers = (index) => ({
    documents: [...index.documents()].map((each) => ({
      ...each,
      text: index.extract(each.document).toString('latin1'),
    })),
    counts: index.countMany(patterns),
    hits: patterns.map((pattern) => index.locate(pattern)),
  });
  expect(answers(parts)).toEqual(answers(whole));
}
