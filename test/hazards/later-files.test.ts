// Files as a later release might write them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { fieldOffset, partsOf, seal, sectionsOf, withSection } from '../support/anatomy';
import { scratchFolder } from '../support/scratch';

const REQUIRED = 1;
const FORMAT_1 = readFileSync(join(__dirname, '../fixtures/format-1/fixed-block.fmi'));

async function current() {
  using index = await FmIndex.build([{ text: 'banana', name: 'fruit' }]);
  expect(index.stats.formatVersion).toBe(2);
  return index.toBytes();
}

function expectRefusal(file, code, message) {
  expect(() => FmIndex.fromBytes(file)).toThrow(
    expect.objectContaining({ code, message: expect.stringContaining(message) }),
  );
}

test('an unknown section that is safe to ignore is verified and saved, and dropped by append', async () => {
  const file = withSection(await current(), { type: 900, flags: 0, parcels: 2 });
  const path = join(scratchFolder(), 'a.fmi');
  using index = FmIndex.fromBytes(file);
  expect([index.count('ana'), index.document(0).name]).toEqual([2, 'fruit']);
  await index.verify();
  await index.save(path);
  expect(readFileSync(path)).toEqual(file);
  using grown = await FmIndex.append(path, 'ananas');
  expect(grown.count('ana')).toBe(4);
  expect(sectionsOf(grown.toBytes()).map(({ type }) => type)).not.toContain(900);

  file[partsOf(file).at(-2).start] ^= 1;
  using broken = FmIndex.fromBytes(file);
  await expect(broken.verify()).rejects.toThrow('the type 900 section, parcel 1, fails its checksum');
});

test.each([0, 3])('an unknown required section of %i parcels needs an upgrade', async (parcels) => {
  const file = withSection(await current(), { type: 900, flags: REQUIRED, parcels });
  expectRefusal(file, 'ERR_VERSION', 'section type 900');
  const path = join(scratchFolder(), 'a.fmi');
  writeFileSync(path, file);
  await expect(FmIndex.append(path, 'more')).rejects.toMatchObject({ code: 'ERR_VERSION' });
});

test('an unknown flag on a known section needs an upgrade', async () => {
  const file = await current();
  file[sectionsOf(file)[0].listing + 4] |= 2;
  expectRefusal(seal(file, partsOf(file)), 'ERR_VERSION', 'upgrade blockfm');
});

test('an unknown feature is never called damage, though it changes what is consistent', async () => {
  const later = withSection(await current(), { type: 900, flags: REQUIRED, parcels: 0 });
  const otherVariants = [await current(), Buffer.from(FORMAT_1)];
  for (const file of otherVariants) file[fieldOffset('variant')] = 9;
  for (const file of [later, ...otherVariants]) {
    file[fieldOffset('superblockShift')] = 30;
    expectRefusal(seal(file, partsOf(file)), 'ERR_VERSION', 'upgrade blockfm');
  }
});

test('one known version that turns into the other fails the checksum', async () => {
  expectRefusal((await current()).fill(1, 8, 9), 'ERR_CORRUPT', 'the header fails its checksum');
  expectRefusal(Buffer.from(FORMAT_1).fill(2, 8, 9), 'ERR_CORRUPT', 'the header fails its checksum');
});

test('a type that is listed twice is damage', async () => {
  const file = await current();
  const { type } = sectionsOf(file).at(-1);
  expectRefusal(withSection(file, { type, flags: REQUIRED, parcels: 1 }), 'ERR_CORRUPT', 'inconsistent');
});
