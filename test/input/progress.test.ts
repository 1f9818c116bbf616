import { randomBytes } from 'node:crypto';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readDocuments } from '../../lib/input/read-documents';
import { inputProgressOf } from '../../lib/support/input-progress';
import { scratchFile } from '../support/input';

test('progress counts the bytes of files as they are on disk', async () => {
  const packed = gzipSync(
    randomBytes(1_500_000)
      .toString('hex')
      .replace(/.{999}/g, '$&\n'),
  );
  const corpus = readDocuments([scratchFile('a.gz', packed), dirname(scratchFile('b', 'small'))], {
    format: 'lines',
  });
  const total = packed.length + 5;
  const seen = [];
  for await (const _ of corpus) {
    if (seen.length === 0) await expect.poll(() => inputProgressOf(corpus).total).toBe(total);
    seen.push(inputProgressOf(corpus).done);
  }
  expect(seen).toEqual(seen.toSorted((a, b) => a - b));
  expect(new Set(seen).size).toBeGreaterThan(3);
  expect(inputProgressOf(corpus)).toEqual({ done: total, total });
  expect(inputProgressOf(['text'])).toBeUndefined();
});
