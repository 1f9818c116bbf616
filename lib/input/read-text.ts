import { formatByteSize } from '../support/byte-size';
import { LIMITS } from '../support/limits';
import { checkEncoding, textPieces } from './decode';
import { inputError, Warnings } from './problems';
import type { ReadDocumentsOptions } from './read-documents';
import { rawPieces, sourceAt } from './source';

/** One file (`-` is standard input) in memory, as a text to query with. It is decoded as documents are. */
export async function readText(
  path: string,
  { format, encoding, onWarning }: Omit<ReadDocumentsOptions, 'field'>,
): Promise<Buffer> {
  const source = sourceAt(path);
  const decoding = { encoding: checkEncoding(encoding, format), warnings: new Warnings(onWarning) };
  const pieces: Buffer[] = [];
  let length = 0;
  for await (const piece of format === 'bytes' ? rawPieces(source) : textPieces(source, decoding)) {
    pieces.push(piece);
    length += piece.length;
    if (length > LIMITS.patternBytes) {
      throw inputError(
        source.name,
        `the text is over the limit of ${formatByteSize(LIMITS.patternBytes)}; split it`,
      );
    }
  }
  decoding.warnings.finish();
  return Buffer.concat(pieces);
}
