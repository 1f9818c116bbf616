import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { expectSameAnswers, expectSameCounts } from '../support/agreement';
import { sectionsOf } from '../support/anatomy';
import { FIXTURE_DOCUMENTS, FIXTURES, LONG_FIXTURES, longFixtureDocuments } from '../support/fixture-corpus';
import { naiveMatches } from '../support/match-oracle';
import { naiveLocate } from '../support/oracle';
import { scratchFolder } from '../support/scratch';
import { FIXED_VARIANTS } from '../support/texts';

const texts = FIXTURE_DOCUMENTS.map(({ text }) => text);

const VERSIONS = [1, 2];

describe.each(VERSIONS.flatMap((version) => Object.entries(FIXTURES).map((entry) => [version, ...entry])))(
  'the format %i file %s',
  (formatVersion, name, { variant = 'fixed-block', countOnly = false }) => {
    const path = join(__dirname, `../fixtures/format-${formatVersion}`, `${name}.fmi`);
    const expectAnswers = countOnly ? expectSameCounts : expectSameAnswers;

    test('opens whole, with its known answers', async () => {
      using index = await FmIndex.open(path);
      await index.verify();
      expect(index.stats).toMatchObject({ formatVersion, variant, countOnly, documents: 5 });
      for (const matching of [{ ignoreCase: true }, { mismatches: 1 }, { edits: 1 }])
        expect(index.count('Bottles', matching)).toBe(naiveMatches(texts, 'Bottles', matching).length);
      expect([...index.countMany(['ANA', 'bottles', '\n9 ', '\0\x01', '語', 'A\0'])]).toEqual([
        2, 198, 1, 1, 1, 0,
      ]);
      for (const [id, { text, name, metadata }] of FIXTURE_DOCUMENTS.entries()) {
        expect(index.document(id)).toEqual({ name, length: text.length, metadata });
      }
      expectAnswers(index, texts);
      if (countOnly) return;
      expect((await index.grep(/^7 bottles/).next()).value).toMatchObject({ document: 3, line: 93 });
      expect((await index.findDocuments({ any: ['ANA', '語'] })).documents.map(({ name }) => name)).toEqual([
        'fruit',
        'é',
      ]);
    });

    if (FIXED_VARIANTS.includes(variant)) {
      test('can be appended to', async () => {
        const copy = join(scratchFolder(), 'copy.fmi');
        copyFileSync(path, copy);
        using index = await FmIndex.append(copy, 'no more bottles');
        expectAnswers(index, [...texts, Buffer.from('no more bottles')]);
        expect(index.stats.formatVersion).toBe(2);
      });
    }
  },
);

describe.each(VERSIONS)('format %i files of many parcels', (formatVersion) => {
  const documents = longFixtureDocuments();
  const longTexts = documents.map(({ text }) => text);
  const last = documents.length - 1;
  const bytesOf = (name) =>
    gunzipSync(readFileSync(join(__dirname, `../fixtures/format-${formatVersion}`, `${name}.fmi.gz`)));

  function expectLongAnswers(index, allTexts) {
    const patterns = ['ANA', 'bottles', '<96>', '>', 'goes; r', '; ', 'round it', '\xff', 'nowhere'];
    expectSameCounts(
      index,
      allTexts,
      patterns.map((pattern) => Buffer.from(pattern, 'latin1')),
    );
    for (const id of [0, 2, 2000, 4095, 4096, last - 1, last]) {
      const { text, name, metadata } = documents[id];
      expect(index.document(id)).toEqual({ name, length: text.length, metadata });
    }
    expect(index.documentsNamed('note 7')).toEqual(
      [...documents.keys()].filter((id) => documents[id].name === 'note 7'),
    );
    if (index.stats.countOnly) return;
    for (const pattern of ['<96>', 'bottles']) {
      expect(index.locate(pattern)).toEqual(naiveLocate(allTexts, Buffer.from(pattern)));
    }
    for (const { document, offset } of index.locate('it goes', { skip: 50_000, limit: 200 })) {
      expect(allTexts[document].toString('latin1', offset, offset + 7)).toBe('it goes');
    }
    expect(index.extract(last, 2_000_000).equals(longTexts[last].subarray(2_000_000))).toBe(true);
  }

  test('between them, have several in each section but the shape and the label index', () => {
    const sections = Object.keys(LONG_FIXTURES).flatMap((name) => sectionsOf(bytesOf(name)));
    const types = new Set(sections.filter(({ parcels }) => parcels > 1).map(({ type }) => type));
    const added = formatVersion === 1 ? [] : [8, 9, 10];
    expect([...types].sort((a, b) => a - b)).toEqual([0, 2, 3, 4, 5, 6, ...added]);
  });

  describe.each(Object.entries(LONG_FIXTURES))('%s', (name, { variant = 'fixed-block' }) => {
    test('opens whole, with its known answers', async () => {
      using index = FmIndex.fromBytes(bytesOf(name));
      await index.verify();
      expect(index.stats).toMatchObject({ formatVersion, variant, documents: documents.length });
      expectLongAnswers(index, longTexts);
    });

    if (FIXED_VARIANTS.includes(variant)) {
      test('can be appended to', async () => {
        const path = join(scratchFolder(), 'copy.fmi');
        writeFileSync(path, bytesOf(name));
        using index = await FmIndex.append(path, 'no more bottles');
        expectLongAnswers(index, [...longTexts, Buffer.from('no more bottles')]);
      });
    }
  });
});
