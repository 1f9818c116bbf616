import type { FmIndex } from '../../lib/index';
import { bitsPerByte } from './report';

/** Must agree with native/search/prefix_table.h. */
function prefixTableBytes(rows: number): number {
  return 64 * Math.min(Math.max(Math.floor(rows / 2048), 16), 2 ** 18);
}

/** The size to compare with a peer's: the file, and the table in memory that the timings use. */
export function bytesWithTable({ stats }: FmIndex): number {
  return stats.indexBytes + prefixTableBytes(stats.textBytes + stats.documents);
}

export const bitsWithTable = (index: FmIndex) => bitsPerByte(bytesWithTable(index), index.stats.textBytes);
