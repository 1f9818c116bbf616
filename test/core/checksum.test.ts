import { expect, test } from 'vitest';
import { native } from '../../lib/addon/binding';
import { randomBytes } from '../support/texts';

function bitwiseCrc32c(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  }
  return ~crc >>> 0;
}

test.each([0, 7, 64, 12_287, 12_288, 12_297, 100_003])('the checksum of %i bytes is CRC-32C', (length) => {
  const bytes = randomBytes(length + 1, 256).subarray(1);
  expect(native.checksum(bytes)).toBe(bitwiseCrc32c(bytes));
});
