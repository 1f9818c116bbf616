import { formatByteSize } from '../support/byte-size';
import { LIMITS } from '../support/limits';
import { checkEncoding, textChunks } from './decode';
import { inputError, Warnings } from './problems';
import type { ReadDocumentsOptions } from './read-documents';
import { rawChunks, sourceAt } from './source';

/** One file (`-` is standard input) in memory, as a text to query with. It is decoded as documents are. */
export async function readText(
  path: string,
  { format, encoding, onWarning }: Omit<ReadDocumentsOptions, 'field'>,
): Promise<Buffer> {
  const source = sourceAt(path);
  const decoding = { encoding: checkEncoding(encoding, format), warnings: new Warnings(onWarning) };
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of format === 'bytes' ? rawChunks(source) : textChunks(source, decoding)) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > LIMITS.patternBytes) {
      throw inputError(
        source.name,
        `the text is over the limit of ${formatByteSize(LIMITS.patternBytes)}; split it`,
      );
    }
  }
  decoding.warnings.finish();
  return Buffer.concat(chunks);
}
