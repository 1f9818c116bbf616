/** BLOCKFM_LARGE_SCALE=0.01 makes a quick trial of these tests, which then stay far below 2^32. */
export const SCALE = Number(process.env.BLOCKFM_LARGE_SCALE ?? 1);
if (!(SCALE >= 0.001 && SCALE <= 1)) {
  throw new RangeError(
    `BLOCKFM_LARGE_SCALE must be from 0.001 to 1, but got ${process.env.BLOCKFM_LARGE_SCALE}`,
  );
}

export const scaled = (size: number) => Math.round(size * SCALE);

export const TWO_TO_THE_32 = scaled(2 ** 32);
export const DOCUMENT_BYTES = scaled(4_400_000_000);
/** The floor leaves room for Node itself. */
export const MEMORY_BYTES = Math.max(scaled(8 * 2 ** 30), 256 * 2 ** 20);
