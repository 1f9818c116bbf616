import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Corpus } from '../support/corpora';
import { CURRENT, library, type Package } from '../support/library';
import { race, timedAsync } from '../support/measure';
import { RELEASE_NAME, releasePackage } from '../support/release';
import { heading, printTable, times } from '../support/report';
import type { Session } from '../support/session';

const MOST_TEXT_BYTES = 50e6;
const SMALL_FILES = 10_000;

function slices(text: string, length: number): string[] {
  return Array.from({ length: Math.ceil(text.length / length) }, (_, i) =>
    text.slice(i * length, (i + 1) * length),
  );
}

function jsonLines(text: string, length: number): string {
  return slices(text, length)
    .map((slice, id) => `${JSON.stringify({ id, text: slice, source: 'bench' })}\n`)
    .join('');
}

function fastq(text: string): string {
  return slices(text.replace(/[^A-Za-z]/g, 'N'), 150)
    .map((read, id) => `@read${id}\n${read}\n+\n${'I'.repeat(read.length)}\n`)
    .join('');
}

/** The corpus in each shape, by the shape's title. */
function writeInputs(corpus: Corpus, folder: string): Record<string, string> {
  const text = readFileSync(corpus.path).toString('utf8', 0, MOST_TEXT_BYTES);
  const write = (name: string, content: string | Buffer) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  mkdirSync(join(folder, 'files'), { recursive: true });
  for (const [i, slice] of slices(text, Math.ceil(text.length / SMALL_FILES)).entries())
    write(`files/${i}.txt`, slice);
  return {
    'JSONL, texts of 100 characters': write('short.jsonl', jsonLines(text, 100)),
    'JSONL, texts of 4,000 characters': write('long.jsonl', jsonLines(text, 4000)),
    'The same with gzip': write('long.jsonl.gz', gzipSync(jsonLines(text, 4000), { level: 1 })),
    'FASTQ, reads of 150': write('reads.fastq', fastq(text)),
    'A folder of 10,000 files': join(folder, 'files'),
  };
}

function readerOf(from: Package) {
  const { readDocuments } = library(from);
  return ({ path }: { path: string }) =>
    timedAsync(async () => {
      let documents = 0;
      let length = 0;
      for await (const { text } of readDocuments(path)) {
        documents++;
        if (typeof text === 'string' || text instanceof Uint8Array) length += text.length;
      }
      return [documents, length];
    });
}

export async function readSuite(session: Session): Promise<void> {
  const contenders = {
    release: readerOf(await releasePackage(session.workspace)),
    current: readerOf(CURRENT),
  };
  const rows = [];
  for (const [i, corpus] of (await session.corpora(['english'])).entries()) {
    for (const [title, path] of Object.entries(writeInputs(corpus, join(session.scratch, `read-${i}`)))) {
      const { release, current } = await race(session.rounds, () => ({ path, size: 1 }), contenders);
      rows.push([`${corpus.name}: ${title}`, release / 1000, current / 1000, times(release / current)]);
    }
  }
  heading(
    `Reading against ${RELEASE_NAME}`,
    'Milliseconds to take every document from `readDocuments`, with the files cached and no index built.',
  );
  printTable(['Input', RELEASE_NAME, 'Now', 'Speed'], rows);
}
