// An index that is on the disk and not in the page cache. Only Linux lets a process drop one file from it.
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { naiveLocate } from '../support/oracle';
import { scratchFolder } from '../support/scratch';
import { FIXED_VARIANTS, patternsFor, wordyText } from '../support/texts';

const TEXT = wordyText(3_000_000);

if (process.platform === 'linux') {
  test.each(FIXED_VARIANTS)('batches that wait for the disk give the same answers: %s', async (variant) => {
    const path = join(scratchFolder(), 'cold.fmi');
    const patterns = patternsFor([TEXT], 3000);
    using built = await FmIndex.build(TEXT, { variant, blockSize: 128 });
    await built.save(path);
    async function fromDisk(query) {
      execFileSync('dd', [`if=${path}`, 'iflag=nocache', 'count=0', 'status=none']);
      using index = await FmIndex.open(path);
      return await query(index);
    }
    deepStrictEqual(await fromDisk((index) => index.countMany(patterns)), built.countMany(patterns));
    deepStrictEqual(await fromDisk((index) => index.locate('ab')), naiveLocate([TEXT], Buffer.from('ab')));
    expect((await fromDisk((index) => index.extract(0, 0, 99_000))).equals(TEXT.subarray(0, 99_000))).toBe(
      true,
    );
    await fromDisk((index) => index.verify());
  });
}
