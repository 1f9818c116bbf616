// Compiled against the installed package, as an ES module and as CommonJS. It is never run.
import { createReadStream } from 'node:fs';
import {
  type BuildOptions,
  type Document,
  FmIndex,
  FmIndexError,
  type FmIndexErrorCode,
  type Hit,
  type JsonValue,
  readDocuments,
  suffixArray,
} from 'blockfm';
import { createApp } from 'blockfm/server';

export async function use(signal: AbortSignal): Promise<unknown[]> {
  const options: BuildOptions = { variant: 'fixed-block-rrr', memory: '2G', signal };
  using index = await FmIndex.build(readDocuments('notes', { format: 'lines' }), options);
  await FmIndex.append('a.fmi', [{ text: createReadStream('b.txt'), name: 'b', metadata: { year: 2011 } }]);
  const count: number = index.count(new Uint8Array(2));
  const counts: Float64Array = await index.countManyAsync(['a', Buffer.from('b')], { threads: 2 });
  const hits: Hit[] = index.locate('a', { limit: 1 });
  const text: Buffer = index.extract(0, 1, 2);
  const response: Response = await createApp({ indexes: { index } }).request('/health');

  // @ts-expect-error A pattern is text.
  index.count(7);
  // @ts-expect-error There is no such variant.
  await FmIndex.build('text', { variant: 'other' });
  // @ts-expect-error An index comes from build, open or fromBytes.
  new FmIndex();
  return [count, counts, hits, text, response, suffixArray('banana')];
}

interface Book {
  year: number;
  authors: { name: string }[];
}

export async function useMetadata(book: Book): Promise<void> {
  const documents: Document<Book>[] = [{ text: 'a', metadata: book }];
  await FmIndex.build(documents);
  await FmIndex.append('a.fmi', [{ text: 'b', metadata: book }, 'c', { text: 'd', metadata: 7 }]);
  // @ts-expect-error JSON holds no bigint.
  await FmIndex.build([{ text: 'e', metadata: 7n }]);
}

export async function namesIn(folder: string): Promise<string[]> {
  const names: string[] = [];
  for await (const d of readDocuments(folder)) names.push(d.name);
  return names;
}

export function metadataOf(document: Document): JsonValue | undefined {
  return typeof document === 'object' && 'text' in document ? document.metadata : undefined;
}

export function codeOf(error: unknown): FmIndexErrorCode | undefined {
  return error instanceof FmIndexError ? error.code : undefined;
}
