export const SAMPLE_TEXT = Array.from(
  { length: 20000 },
  (_, i) => `line ${(i * i) % 23} of the sample\n`,
).join('');

/** SAMPLE_TEXT through `zstd -19`: several blocks and a checksum. Node 20 cannot compress to zstd. */
export const SAMPLE_ZSTD = Buffer.from(
  'KLUv/QRovAIAdAJsaW5lIDAgb2YgdGhlIHNhbXBsZQoxNDkxNjIxMyAxODI4NjMyOTQToGBu138DwDCqsB4S/u7MEyOPtkiQb0NlzHlrQ4g00szHNEFXmikNHbpoRIGlVAAAAAEA/f8x/rkGAkQAAAABAP3/OQACRQAAAAEAyQMdAAHh9lqR',
  'base64',
);

/** The last four bytes that `zstd` writes for the bytes `i * 151 + 7`, by their number. */
export const CHECKSUMS = [
  [0, '99e9d851'],
  [1, 'b7bb58e8'],
  [3, 'd828766c'],
  [4, '8723827c'],
  [7, '49300366'],
  [8, '829d34c9'],
  [15, 'd4aae661'],
  [31, '928c3bd5'],
  [32, '2a771349'],
  [33, '959fd707'],
  [63, 'a3e7c5df'],
  [64, '5b4add21'],
  [100, 'aafb3f7a'],
  [1000, '6ede8c4a'],
];

/** A frame that stores each of `blocks` uncompressed. */
export function storedFrame(blocks, checksum = '') {
  const parts = blocks.flatMap((block, i) => {
    const header = Buffer.alloc(3);
    header.writeUIntLE(8 * block.length + (i === blocks.length - 1 ? 1 : 0), 0, 3);
    return [header, block];
  });
  return Buffer.concat([
    Buffer.from(`28b52ffd${checksum ? '04' : '00'}38`, 'hex'),
    ...parts,
    Buffer.from(checksum, 'hex'),
  ]);
}

export const SKIPPABLE_FRAME = Buffer.from('502a4d1803000000616263', 'hex');

/** The window descriptor for 128 MiB, which `zstd --long` writes. */
export const LONG_WINDOW = 0x88;

function block(type, size, body, isLast = false) {
  const header = Buffer.alloc(3);
  header.writeUIntLE(8 * size + 2 * type + (isLast ? 1 : 0), 0, 3);
  return Buffer.concat([header, body]);
}

/**
 * A frame with no checksum: `start` (3 to 34 bytes), then 512 to 1023 blocks of 128 KiB of dots, then `start`
 * again as a copy. The copy's 26 bits of distance begin at the last bit of a byte, and so lie in five bytes.
 */
export function farCopyFrame(start, dotBlocks) {
  const distance = start.length + dotBlocks * 2 ** 17;
  // Read from the top: a 1, the distance, and 7 bits that add to a length of literals of 128.
  const bits = Buffer.alloc(5);
  bits.writeUIntLE((distance + 3) * 2 ** 7, 0, 5);
  // 128 dots as literals, and one sequence whose three codes are given outright.
  const copy = Buffer.concat([Buffer.of(0x05, 0x08, 0x2e, 1, 0x54, 26, 26, start.length - 3), bits]);
  const dots = (length) => block(1, length, Buffer.from('.'));
  return Buffer.concat([
    Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0, LONG_WINDOW),
    block(0, start.length, start),
    ...Array.from({ length: dotBlocks }, (_, i) => dots(2 ** 17 - (i === 0 ? 128 : 0))),
    block(2, copy.length, copy, true),
  ]);
}
