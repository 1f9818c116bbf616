// BLOCKFM_FUZZ_SECONDS=60 runs each of these properties for a minute.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildParts, FmIndex, readDocuments } from '../../lib';
import { MANIFEST_NAME, RECORDS_FOLDER } from '../../lib/format/manifest';
import { buildPart } from '../../lib/parts/build-part';
import { FUZZ_TIMEOUT, fuzzing, jsonDamage } from '../support/fuzz';
import { expectSameIndex, recordsOf } from '../support/parts';
import { folderOf, scratchFolder } from '../support/scratch';

/** Checks `use` on copies of a folder of two parts, each with one of its JSON files damaged. */
async function withDamagedRecords(use) {
  const input = folderOf({ 'a.jsonl': recordsOf(8) });
  const [sound, folder] = [scratchFolder(), scratchFolder()];
  const direct = join(scratchFolder(), 'direct.fmi');
  (await FmIndex.build(readDocuments(input), { path: direct })).close();
  const plan = (folder) => buildParts(input, { folder, partSize: 200, planOnly: true });
  const build = async (folder) => {
    for (const part of (await plan(folder)).pending) await buildPart(folder, part, { threads: 1 });
  };
  await build(sound);
  const records = readdirSync(join(sound, RECORDS_FOLDER)).map((name) => join(RECORDS_FOLDER, name));
  let successes = 0;
  await fuzzing(30)(
    fc.oneof(fc.constant(MANIFEST_NAME), fc.constantFrom(...records)),
    jsonDamage,
    async (name, damage) => {
      rmSync(folder, { recursive: true });
      cpSync(sound, folder, { recursive: true });
      writeFileSync(join(folder, name), damage(readFileSync(join(sound, name), 'utf8')));
      try {
        await use(folder, build);
        await expectSameIndex(folder, direct);
        successes++;
      } catch (error) {
        expect(error.code, error.stack).toMatch(/^ERR_(CORRUPT|VERSION)$/);
      }
    },
  );
  expect(successes).toBeGreaterThan(0);
}

test('a folder with a damaged record opens whole, or is refused', { timeout: FUZZ_TIMEOUT }, () =>
  withDamagedRecords(() => {}),
);

test('another build mends a damaged record, or names it', { timeout: FUZZ_TIMEOUT }, () =>
  withDamagedRecords((folder, build) => build(folder)),
);
