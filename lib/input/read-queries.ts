// Files of queries go through the same readers as documents, so that a text finds itself in the index.
import { formatByteSize } from '../support/byte-size';
import { LIMITS } from '../support/limits';
import { joinPieces } from './byte-reader';
import { sourceAt } from './files/paths';
import { hasFields } from './formats';
import { type Opening, type OpenSource, openSource } from './open-source';
import { checkSettings, type ReadDocumentsOptions } from './options';
import { inputError } from './problems';
import type { NamedDocument } from './records';
import type { Warnings } from './warnings';

export type QueryFileOptions = Pick<
  ReadDocumentsOptions,
  'format' | 'field' | 'nameField' | 'skipBad' | 'encoding' | 'onWarning'
>;

export interface QueryText {
  text: Buffer;
  /** Undefined if the text is the whole file. */
  name?: string;
}

/** A program that sends a pattern such as `>a` and waits for its count is held up this long, once. */
const PATIENCE_MS = 500;

/** Gives what `read` makes of one file (`-` is standard input), and then the file's warnings. */
export async function* readQueryFile<Item>(
  path: string,
  options: QueryFileOptions,
  plain: Opening['plain'],
  read: (opened: OpenSource, name: string, warnings: Warnings) => AsyncIterable<Item>,
): AsyncGenerator<Item> {
  const settings = checkSettings(options)();
  const { fields, warnings } = settings;
  const { source } = await sourceAt(path);
  const patienceMs = plain === 'lines' && source.size === undefined ? PATIENCE_MS : undefined;
  // Only a file from a folder is ever passed over.
  const opened = (await openSource(source, { ...settings, plain, patienceMs })) as OpenSource;
  try {
    yield* read(opened, source.name, warnings);
  } finally {
    await opened.close();
  }
  if (!fields.areDefault && !hasFields(opened.format)) warnings.note('unusedField', source.name);
  warnings.finish();
}

/** A document's text in memory. */
export async function wholeText({ text, name }: NamedDocument): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let length = 0;
  for await (const piece of typeof text === 'string' || text instanceof Uint8Array ? [text] : text) {
    const bytes = Buffer.isBuffer(piece) ? piece : Buffer.from(piece);
    pieces.push(bytes);
    length += bytes.length;
    if (length > LIMITS.patternBytes) {
      throw inputError(
        name,
        `the text is over the limit of ${formatByteSize(LIMITS.patternBytes)}; split it`,
      );
    }
  }
  return joinPieces(pieces);
}

/** The texts to query with: each record of a file that has records, and otherwise the whole file. */
export function readTexts(path: string, options: QueryFileOptions): AsyncGenerator<QueryText> {
  return readQueryFile(path, options, 'text', async function* ({ format, documents }) {
    const isWhole = format === 'text' || format === 'bytes';
    for await (const batch of documents()) {
      for (const document of batch)
        yield { text: await wholeText(document), name: isWhole ? undefined : document.name };
    }
  });
}
