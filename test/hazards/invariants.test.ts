import { expect, test } from 'vitest';
import { native } from '../../lib/addon/binding';

test("a broken invariant is ERR_INTERNAL, and not the user's RangeError", () => {
  expect(() => native.sortSuffixes(new Uint8Array(3), new Int32Array(2))).toThrow(
    expect.objectContaining({ name: 'FmIndexError', code: 'ERR_INTERNAL' }),
  );
});
