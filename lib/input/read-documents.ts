import { attachInputProgress } from '../support/input-progress';
import { Pacer } from '../support/pacer';
import { checkCallback, checkChoice, checkOptions, checkPath, wrongType } from '../support/validate';
import type { Document } from '../types';
import { checkEncoding, type Decoding, textPieces } from './decode';
import { parseFasta } from './fasta';
import { FastqParser } from './fastq';
import { FORMATS, type Format, formatOf, looksLikeJsonl } from './formats';
import { jsonlParser } from './jsonl';
import { Meter } from './meter';
import { Warnings } from './problems';
import { type Batches, parseLines, plainLineParser } from './records';
import { rawPieces, readAhead, type Source } from './source';
import { walk } from './walk';
import { readWhole } from './whole-file';

export interface ReadDocumentsOptions {
  /** Default: from each file's extension, and `text` for any other file and for standard input. */
  format?: Format;
  /** The field of a `jsonl` record that holds the text. Default `text`. */
  field?: string;
  /** The encoding of files that have no byte-order mark. Default UTF-8. */
  encoding?: string;
  /** Gets one message for each kind of doubt, after the last document. */
  onWarning?: (message: string) => void;
}

interface Settings extends Decoding {
  format: Format | undefined;
  field: string | undefined;
}

/** Reading the clock costs about as much as giving a short document. */
const DOCUMENTS_BETWEEN_CLOCK_READS = 32;

function checkPaths(pathOrPaths: unknown): string[] {
  if (!Array.isArray(pathOrPaths)) return [checkPath('path', pathOrPaths)];
  const paths = Array.from(pathOrPaths, (path, i) => checkPath(`paths[${i}]`, path));
  if (paths.indexOf('-') !== paths.lastIndexOf('-')) {
    throw new RangeError("standard input ('-') can be read only once, but it is named twice");
  }
  return paths;
}

function checkSettings(options: ReadDocumentsOptions | undefined) {
  const { format, field, encoding, onWarning } = checkOptions(options, [
    'format',
    'field',
    'encoding',
    'onWarning',
  ]);
  if (field !== undefined && typeof field !== 'string') throw wrongType('field', 'a string', field);
  return {
    format: format === undefined ? undefined : checkChoice('format', format, FORMATS),
    field,
    encoding: checkEncoding(encoding, format),
    onWarning: checkCallback('onWarning', onWarning),
  };
}

function readSource(source: Source, format: Format, settings: Settings): Batches {
  const { name } = source;
  const openText = () => textPieces(source, settings);
  switch (format) {
    case 'bytes':
      return readWhole(source, () => rawPieces(source));
    case 'text':
      return readWhole(source, openText, (head) => {
        if (settings.format === undefined && looksLikeJsonl(head))
          settings.warnings.note('looksLikeJsonl', name);
      });
    case 'lines':
      return parseLines(openText(), name, plainLineParser(name));
    case 'jsonl':
      return parseLines(openText(), name, jsonlParser(name, settings.field ?? 'text'));
    case 'fasta':
      return parseFasta(openText(), name);
    case 'fastq':
      return parseLines(openText(), name, new FastqParser(name));
  }
}

async function* readAll(paths: string[], settings: Settings, meter: Meter): AsyncGenerator<Document> {
  const { warnings } = settings;
  const pacer = new Pacer();
  let firstName: string | undefined;
  let sawJsonl = false;
  for await (const source of readAhead(walk(paths, warnings))) {
    const format = settings.format ?? formatOf(source.name);
    meter.begin(source);
    firstName ??= source.name;
    sawJsonl ||= format === 'jsonl';
    for await (const batch of readSource(source, format, settings)) {
      if (pacer.isDue) await pacer.breathe();
      for (let i = 0; i < batch.length; i++) {
        yield batch[i];
        if ((i + 1) % DOCUMENTS_BETWEEN_CLOCK_READS === 0 && pacer.isDue) await pacer.breathe();
      }
    }
    meter.finish(source);
  }
  meter.stop();
  if (settings.field !== undefined && firstName !== undefined && !sawJsonl)
    warnings.note('unusedField', firstName);
  warnings.finish();
}

/**
 * The documents in files, folders and standard input (`-`), in order, as a corpus for `FmIndex.build`.
 * Each is `{ text, name, metadata? }`. A `text` over 1 MiB may be a stream: read it before asking for the
 * next document. Each iteration reads the files afresh.
 */
export function readDocuments(
  pathOrPaths: string | readonly string[],
  options?: ReadDocumentsOptions,
): AsyncIterable<Document> {
  const paths = checkPaths(pathOrPaths);
  const { onWarning, ...settings } = checkSettings(options);
  let meter: Meter | undefined;
  const corpus = {
    [Symbol.asyncIterator]() {
      meter = new Meter(() => walk(paths, new Warnings(undefined)));
      return readAll(paths, { ...settings, warnings: new Warnings(onWarning) }, meter);
    },
  };
  attachInputProgress(corpus, () => meter?.report() ?? { done: 0, total: undefined });
  return corpus;
}
