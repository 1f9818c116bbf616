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
