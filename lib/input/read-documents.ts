import { attachInputProgress } from '../support/input-progress';
import { Pacer } from '../support/pacer';
import { checkPath } from '../support/validate';
import { checkStandardInputOnce } from './files/paths';
import { type Inputs, walk } from './files/walk';
import { FORMAT_TITLES, type Format, hasFields, isRecordFormat } from './formats';
import { Meter } from './meter';
import { openSource } from './open-source';
import { checkSettings, type ReadDocumentsOptions, type Settings } from './options';
import { inputError } from './problems';
import type { NamedDocument } from './records';
import { readAhead, type Source } from './source';
import { Warnings } from './warnings';

/** Lets the command follow a pass over the input, at no cost for each document. */
export interface Observer {
  /** Gets the first document of each source. */
  onSource?(source: Source, first: NamedDocument): void;
  /** Is called after the last document. What it throws ends the pass. */
  onEnd?(totals: { documents: number; fileBytes: number; pipes: number }): void;
}

/** Reading the clock costs about as much as giving a short document. */
const DOCUMENTS_BETWEEN_CLOCK_READS = 32;

export function checkPaths(pathOrPaths: unknown): string[] {
  if (!Array.isArray(pathOrPaths)) return [checkPath('path', pathOrPaths)];
  const paths = Array.from(pathOrPaths, (path, i) => checkPath(`paths[${i}]`, path));
  checkStandardInputOnce(paths);
  return paths;
}

/** Side files are forgiven one by one, but if there was nothing else, the options are wrong. */
function checkRecordsWereFound(
  formats: Format[],
  files: number,
  { format, fields, warnings }: Settings,
): void {
  const { firstWithoutText, misfitCount } = warnings;
  if (misfitCount === 0 || formats.some(isRecordFormat)) return;
  if (
    firstWithoutText !== undefined &&
    (isRecordFormat(format) || fields.areChosen || misfitCount === files)
  ) {
    const problem = `its records have no field ${fields.shown}, nor has any other file`;
    throw inputError(firstWithoutText, `${problem}; name the text with the field option (--field)`);
  }
  if (isRecordFormat(format)) {
    throw inputError(
      'the input',
      `none of its files is ${FORMAT_TITLES[format]}; check the format option (--format)`,
    );
  }
}

/** What holds for the input as a whole, and need not for each part of it. */
export function checkWholeInput(
  formats: Format[],
  files: number,
  firstName: string | undefined,
  settings: Settings,
  misfits = settings.warnings,
): void {
  checkRecordsWereFound(formats, files, { ...settings, warnings: misfits });
  if (!settings.fields.areDefault && firstName !== undefined && !formats.some(hasFields))
    settings.warnings.note('unusedField', firstName);
}

async function* readAll(
  sources: AsyncIterable<Source>,
  settings: Settings,
  meter: Meter,
  observer: Observer,
  isWhole: boolean,
): AsyncGenerator<NamedDocument> {
  const { warnings } = settings;
  const opening = { ...settings, plain: 'text' } as const;
  const pacer = new Pacer();
  const formats = new Set<Format>();
  let firstName: string | undefined;
  let files = 0;
  let pipes = 0;
  let documents = 0;
  try {
    for await (const source of readAhead(sources)) {
      meter.begin(source);
      files++;
      if (source.size === undefined) pipes++;
      const opened = await openSource(source, opening);
      if (opened !== undefined) {
        const documentsBefore = documents;
        firstName ??= source.name;
        formats.add(opened.format);
        if (source.isRepeat) warnings.note('repeatedFile', source.name);
        try {
          for await (const batch of opened.documents()) {
            if (documents === documentsBefore && batch.length > 0) observer.onSource?.(source, batch[0]);
            documents += batch.length;
            if (pacer.isDue) await pacer.breathe();
            for (let i = 0; i < batch.length; i++) {
              yield batch[i];
              if ((i + 1) % DOCUMENTS_BETWEEN_CLOCK_READS === 0 && pacer.isDue) await pacer.breathe();
            }
          }
        } finally {
          await opened.close();
        }
      }
      meter.finish(source);
    }
  } finally {
    meter.stop();
  }
  if (isWhole) checkWholeInput([...formats], files, firstName, settings);
  observer.onEnd?.({ documents, fileBytes: meter.done, pipes });
  warnings.finish();
}

function corpusOf(
  sources: (settings: Settings) => AsyncIterable<Source>,
  options: ReadDocumentsOptions | undefined,
  observer: Observer,
  isWhole: boolean,
): AsyncIterable<NamedDocument> {
  const newSettings = checkSettings(options);
  let meter: Meter | undefined;
  const corpus = {
    [Symbol.asyncIterator]() {
      const settings = newSettings();
      meter = new Meter(() => sources({ ...settings, warnings: new Warnings() }));
      return readAll(sources(settings), settings, meter, observer, isWhole);
    },
  };
  attachInputProgress(corpus, () => meter?.report() ?? { done: 0, total: undefined });
  return corpus;
}

/** The documents of some of the sources that a walk has found. */
export function readSources(
  sources: readonly Source[],
  options: ReadDocumentsOptions,
): AsyncIterable<NamedDocument> {
  async function* copies(): AsyncGenerator<Source> {
    for (const source of sources) yield { ...source };
  }
  return corpusOf(copies, options, {}, false);
}

/** `readDocuments`, with what only the command needs: the files of a list, and an observer. */
export function readInputs(
  pathOrPaths: string | readonly string[],
  options: ReadDocumentsOptions | undefined,
  listed: Inputs['listed'] = [],
  observer: Observer = {},
): AsyncIterable<NamedDocument> {
  const inputs = { named: checkPaths(pathOrPaths), listed };
  return corpusOf(({ filter, warnings }) => walk(inputs, filter, warnings), options, observer, true);
}

/**
 * The documents in files, folders and standard input (`-`), in order, as a corpus for `FmIndex.build`. gzip
 * and zstd are unpacked, and text becomes UTF-8. Each iteration reads the files afresh, in memory that does
 * not grow with their size. A `text` over 1 MiB may be a stream: read it before asking for the next document.
 *
 * @throws `TypeError` or `RangeError`, at once, for a wrong path or option. The iteration throws an
 * `FmIndexError` with the code `ERR_INPUT` for bad content, naming the file and the line, and lets file
 * system errors through.
 *
 * @example
 * const corpus = readDocuments('chats', { field: 'messages[].content', onWarning: console.warn });
 * const index = await FmIndex.build(corpus, { path: 'chats.fmi' });
 */
export function readDocuments(
  pathOrPaths: string | readonly string[],
  options?: ReadDocumentsOptions,
): AsyncIterable<NamedDocument> {
  return readInputs(pathOrPaths, options);
}
