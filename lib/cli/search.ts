import { type Command, Option } from 'commander';
import { type FmIndex, filesOf } from '../fm-index';
import type { NamedPatterns } from '../input/read-patterns';
import { checkMatching } from '../match/options';
import { locateListing, pageLater, searchListing } from '../query/listings';
import { locateMany, searchMany, TooManyHits } from '../query/many-hits';
import { checkThreads } from '../support/validate';
import type { Hit, SearchHit, SearchOptions, Threaded } from '../types';
import {
  jsonOption,
  readingCommand,
  threadsOption,
  warnOfLostBytes,
  wholeNumber,
  withIndex,
} from './arguments';
import {
  checkPatternSource,
  nameFieldOption,
  type RecordFlags,
  recordOptions,
  withRecordOptions,
} from './input-options';
import {
  hintAtCase,
  type MatchingFlags,
  matchingOf,
  patternText,
  queriesOf,
  queryOf,
  withMatchingOptions,
} from './matching-options';
import { counted, escapeLine, highlight, printLines, tell, toJson, warn } from './output';

interface SearchFlags extends SearchOptions, Threaded, MatchingFlags, RecordFlags {
  patterns?: string;
  bed?: boolean;
  metadata?: boolean;
  json?: boolean;
}

/** `pattern` is the name of the pattern's record, or else the pattern. */
type HitFormat = (hit: Hit, pattern: string) => string;

function bedFormat(index: FmIndex): HitFormat {
  const chromosomes = new Map<number, string>();
  const column = (text: string): string => escapeLine(text) || '.';
  return ({ document, offset, length = 0, errors, strand = '.' }, pattern) => {
    if (chromosomes.size > 2 ** 16) chromosomes.clear();
    const chromosome = chromosomes.get(document) ?? column(index.document(document).name ?? String(document));
    chromosomes.set(document, chromosome);
    return `${chromosome}\t${offset}\t${offset + length}\t${column(pattern)}\t${errors}\t${strand}`;
  };
}

function formatOf(index: FmIndex, flags: SearchFlags): HitFormat {
  if (flags.bed) return bedFormat(index);
  const isBatch = flags.patterns !== undefined;
  const hasErrors = flags.mismatches !== undefined || flags.edits !== undefined;
  return (found, pattern) => {
    const hit = found as SearchHit;
    const metadata = flags.metadata ? (index.document(hit.document).metadata ?? null) : undefined;
    if (flags.json)
      return toJson({ ...hit, name: hit.name ?? null, pattern: isBatch ? pattern : undefined, metadata });
    const snippet = escapeLine(hit.before) + highlight(escapeLine(hit.match)) + escapeLine(hit.after);
    let line = `${hit.document}\t${escapeLine(hit.name ?? '')}\t${hit.offset}\t${snippet}`;
    if (isBatch) line += `\t${escapeLine(pattern)}`;
    if (hasErrors) line += `\t${hit.errors}`;
    if (flags.dna) line += `\t${hit.strand}`;
    return metadata === undefined ? line : `${line}\t${toJson(metadata)}`;
  };
}

function optionsOf(flags: SearchFlags): SearchOptions {
  const { limit, skip, context } = flags;
  const matching = matchingOf(flags);
  // BED needs each hit's length, which any matching option brings.
  return {
    limit,
    skip,
    context,
    ...matching,
    ignoreCase: matching.ignoreCase ?? (flags.bed ? false : undefined),
  };
}

async function searchOne(index: FmIndex, pattern: string, flags: SearchFlags): Promise<void> {
  warnOfLostBytes([pattern]);
  const listing = (flags.bed ? locateListing : searchListing)(
    filesOf(index),
    queryOf(pattern, flags),
    optionsOf(flags),
  );
  const { items, total } = await pageLater(listing, undefined, checkThreads(flags.threads));
  const format = formatOf(index, flags);
  await printLines(items, (hit) => format(hit, pattern));
  if (process.stdout.isTTY && (total === 0 || items.length < total))
    tell(total === 0 ? 'no hits' : `showing ${items.length} of ${counted(total, 'hit')}`);
  if (total === 0) await hintAtCase(index, pattern, flags);
}

function part({ bytes, offsets, names }: NamedPatterns, start: number, end: number): NamedPatterns {
  return { bytes, offsets: offsets.subarray(start, end + 1), names: names?.slice(start, end) };
}

async function searchFile(index: FmIndex, path: string, flags: SearchFlags): Promise<void> {
  const { readPatterns } = require('../input/read-patterns') as typeof import('../input/read-patterns');
  const options = optionsOf(flags);
  const running = { threads: checkThreads(flags.threads), signal: undefined };
  const list = flags.bed ? locateMany : searchMany;
  const format = formatOf(index, flags);

  async function searchBatch(patterns: NamedPatterns): Promise<void> {
    const count = patterns.offsets.length - 1;
    let lists: Hit[][];
    try {
      lists = await list(
        filesOf(index),
        queriesOf(patterns, flags),
        checkMatching(options),
        options,
        running,
      );
    } catch (error) {
      if (!(error instanceof TooManyHits) || count === 1) throw error;
      await searchBatch(part(patterns, 0, count >> 1));
      return searchBatch(part(patterns, count >> 1, count));
    }
    function* lines(): Generator<string> {
      for (const [i, hits] of lists.entries()) {
        const name = hits.length === 0 ? '' : (patterns.names?.[i] ?? patternText(patterns, i));
        for (const hit of hits) yield format(hit, name);
      }
    }
    await printLines(lines(), (line) => line);
  }

  for await (const patterns of readPatterns(path, { ...recordOptions(flags), onWarning: warn }, true))
    await searchBatch(patterns);
}

export function registerSearch(program: Command): void {
  const search = readingCommand(program, 'search', 'show hits: prints DOCUMENT<TAB>NAME<TAB>OFFSET<TAB>TEXT')
    .argument('[pattern]', 'put -- before a pattern that starts with -')
    .option('--limit <n>', 'show at most n hits of each pattern (default: all)', wholeNumber)
    .option('--skip <n>', 'pass over n hits, to page with --limit', wholeNumber)
    .option('--context <bytes>', 'text to show on each side of a match (default: 40)', wholeNumber)
    .option('--metadata', "add the metadata of each hit's document")
    .addOption(
      new Option('--bed', 'print BED6, with the errors as the score').conflicts([
        'json',
        'metadata',
        'context',
      ]),
    );
  withMatchingOptions(search).option(
    '--patterns <file>',
    'search for each line or record of a file, or of standard input (-)',
  );
  withRecordOptions(search, 'pattern')
    .addOption(nameFieldOption())
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action((path: string, pattern: string | undefined, flags: SearchFlags, command: Command) => {
      checkPatternSource(command, pattern !== undefined, flags);
      return withIndex(path, (index) =>
        flags.patterns === undefined
          ? searchOne(index, pattern ?? '', flags)
          : searchFile(index, flags.patterns, flags),
      );
    });
}
