import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { expectSameAnswers, expectSameCounts } from '../support/agreement';
import { FIXTURE_DOCUMENTS, FIXTURES } from '../support/fixture-corpus';
import { scratchFolder } from '../support/scratch';
import { FIXED_VARIANTS } from '../support/texts';

const texts = FIXTURE_DOCUMENTS.map(({ text }) => text);

describe.each(Object.entries(FIXTURES))(
  'the format 1 file %s',
  (name, { variant = 'fixed-block', countOnly = false }) => {
    const path = join(__dirname, '../fixtures/format-1', `${name}.fmi`);
    const expectAnswers = countOnly ? expectSameCounts : expectSameAnswers;

    test('opens whole, with its known answers', async () => {
      using index = await FmIndex.open(path);
      await index.verify();
      expect(index.stats).toMatchObject({ formatVersion: 1, variant, countOnly, documents: 5 });
      expect([...index.countMany(['ANA', 'bottles', '\n9 ', '\0\x01', '語', 'A\0'])]).toEqual([
        2, 198, 1, 1, 1, 0,
      ]);
      for (const [id, { text, name, metadata }] of FIXTURE_DOCUMENTS.entries()) {
        expect(index.document(id)).toEqual({ name, length: text.length, metadata });
      }
      expectAnswers(index, texts);
    });

    if (FIXED_VARIANTS.includes(variant)) {
      test('can be appended to', async () => {
        const copy = join(scratchFolder(), 'copy.fmi');
        copyFileSync(path, copy);
        using index = await FmIndex.append(copy, 'no more bottles');
        expectAnswers(index, [...texts, Buffer.from('no more bottles')]);
      });
    }
  },
);
