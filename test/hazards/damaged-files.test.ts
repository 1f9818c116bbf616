import { closeSync, openSync, readFileSync, truncateSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { partsOf } from '../support/anatomy';
import { runChild } from '../support/child';
import { naiveCount, naiveLocate, naiveNextBytes, naiveSharedSpans } from '../support/oracle';
import { scratchFolder } from '../support/scratch';
import { FIXED_VARIANTS, seededRandom, VARIANTS, wordyText } from '../support/texts';

const SMALL = [wordyText(300), Buffer.alloc(0), Buffer.from('banana\0\xff', 'latin1')];

const labelled = (texts) => texts.map((text, id) => ({ text, name: `name ${id}`, metadata: { id } }));

/** Queries that between them read every section, each with the oracle's answer. */
function questionsOn(texts, length) {
  const pattern = texts[0].subarray(100, 100 + length);
  const patterns = [pattern, pattern.subarray(0, 2), Buffer.from('zq'), texts.at(-1).subarray(0, 7)];
  const last = texts.length - 1;
  const stretch = Buffer.concat([pattern, Buffer.from('#'), patterns[3]]);
  return [
    [(index) => index.count(pattern), naiveCount(texts, pattern)],
    [(index) => [...index.countMany(patterns)], patterns.map((each) => naiveCount(texts, each))],
    [(index) => index.locate(pattern), naiveLocate(texts, pattern)],
    [(index) => index.nextBytes(pattern), naiveNextBytes(texts, pattern)],
    [(index) => index.sharedSpans(stretch, { minLength: 5 }), naiveSharedSpans(texts, stretch, 5)],
    [(index) => index.documentsNamed(`name ${last}`), [last]],
    [(index) => index.extract(0, 50, 90), texts[0].subarray(50, 90)],
    [
      (index) => index.document(last),
      { name: `name ${last}`, length: texts[last].length, metadata: { id: last } },
    ],
  ];
}

/** Every answer is right or refused, and the damage at `place` is found and named. */
async function expectDamageFound(open, questions, parts, place) {
  const { name } = parts.find(({ start, end }) => start <= place && place < end);
  const isFront = name === 'header' || name === 'directory';
  const code = place < 8 ? 'ERR_NOT_AN_INDEX' : place < 12 ? 'ERR_VERSION' : 'ERR_CORRUPT';
  const naming = place < 12 ? '' : isFront ? `the ${name}` : `the ${name} section`;
  const isNamed = (error) => error?.code === code && error.message.includes(naming);
  const index = await (async () => open())().catch((error) => error);
  if (index instanceof Error) {
    // The shape of a whole tree is the one parcel that opening reads.
    expect(isNamed(index) && (isFront || name === 'shape'), `damage at ${place}: ${index}`).toBe(true);
    return;
  }
  try {
    for (const [ask, expected] of questions) {
      let answer = expected;
      try {
        answer = ask(index);
      } catch (error) {
        if (!isNamed(error)) throw error;
      }
      if (!isDeepStrictEqual(answer, expected)) expect(answer, `damage at ${place}`).toEqual(expected);
    }
    const verdict = await index.verify().catch((error) => error);
    expect(isNamed(verdict), `damage at ${place} in the ${name}: ${verdict}`).toBe(true);
  } finally {
    index.close();
  }
}

describe.each(VARIANTS)('%s', (variant) => {
  test('a flipped bit in any byte of a small index', async () => {
    using whole = await FmIndex.build(labelled(SMALL), { variant });
    const file = whole.toBytes();
    const [parts, questions, random] = [partsOf(file), questionsOn(SMALL, 3), seededRandom(1)];
    for (const [ask, expected] of questions) expect(ask(whole)).toEqual(expected);
    for (let place = 0; place < file.length; place++) {
      const bit = 1 << random(8);
      file[place] ^= bit;
      await expectDamageFound(() => FmIndex.fromBytes(file), questions, parts, place);
      file[place] ^= bit;
    }
  });

  test('a flipped bit at a thousand places of a large mapped index', async () => {
    const texts = [wordyText(1_200_000), ...Array.from({ length: 5000 }, (_, i) => Buffer.from(`page ${i}`))];
    const path = join(scratchFolder(), 'a.fmi');
    (await FmIndex.build(labelled(texts), { variant, path })).close();
    const file = readFileSync(path);
    const [parts, questions, random] = [partsOf(file), questionsOn(texts, 14), seededRandom(2)];
    expect(parts.map(({ name }) => name)).toEqual(expect.arrayContaining(['lines', 'names']));
    const places = parts.flatMap(({ start, end }) => [start, end - 1]);
    while (places.length < 1000) places.push(random(file.length));
    const descriptor = openSync(path, 'r+');
    for (const place of places) {
      writeSync(descriptor, Buffer.of(file[place] ^ (1 << random(8))), 0, 1, place);
      await expectDamageFound(() => FmIndex.open(path), questions, parts, place);
      writeSync(descriptor, file, place, 1, place);
    }
    closeSync(descriptor);
  });

  test('a cut at any length, or a byte too many, is refused on opening', async () => {
    using whole = await FmIndex.build(labelled(SMALL), { variant });
    const file = whole.toBytes();
    expect(() => FmIndex.fromBytes(file.subarray(0, 0))).toThrow('not a blockfm index');
    for (let length = 1; length < file.length; length++) {
      expect(() => FmIndex.fromBytes(file.subarray(0, length))).toThrow('is damaged: it is cut off');
    }
    expect(() => FmIndex.fromBytes(Buffer.concat([file, Buffer.of(0)]))).toThrow('it is too long');

    const path = join(scratchFolder(), 'a.fmi');
    await whole.save(path);
    for (const length of [file.length - 1, 192, 100, 9, 0]) {
      truncateSync(path, length);
      for (const preload of [false, true]) {
        const code = length === 0 ? 'ERR_NOT_AN_INDEX' : 'ERR_CORRUPT';
        await expect(FmIndex.open(path, { preload })).rejects.toMatchObject({ code });
      }
    }
  });
});

test.each(FIXED_VARIANTS)('append never gives damage a fresh checksum: %s', async (variant) => {
  const path = join(scratchFolder(), 'a.fmi');
  using whole = await FmIndex.build(labelled(SMALL), { variant });
  await whole.save(path);
  (await FmIndex.append(path, 'more')).close();
  const longer = readFileSync(path);
  for (const { name, end } of partsOf(whole.toBytes())) {
    const file = whole.toBytes();
    file[end - 1] ^= 1;
    writeFileSync(path, file);
    if (name === 'anchors') {
      // They are made anew from the samples.
      (await FmIndex.append(path, 'more')).close();
      expect(readFileSync(path).equals(longer)).toBe(true);
    } else {
      await expect(FmIndex.append(path, 'more'), name).rejects.toMatchObject({ code: 'ERR_CORRUPT' });
      expect(readFileSync(path).equals(file)).toBe(true);
    }
  }
});

test('a preloaded index goes on working when its file is truncated', async () => {
  const path = join(scratchFolder(), 'a.fmi');
  (await FmIndex.build('banana'.repeat(10_000), { path })).close();
  const body = `
    const index = await FmIndex.open(data.path, { preload: true });
    fs.truncateSync(data.path);
    await index.verify();
    return index.count('ana');`;
  expect(await runChild(body, { data: { path } })).toBe(20_000);
});
