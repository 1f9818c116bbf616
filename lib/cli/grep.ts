import { type Command, Option } from 'commander';
import { type FmIndex, filesOf } from '../fm-index';
import { FileFilter } from '../input/files/filter';
import { shortestMatch } from '../match/expression';
import { expressionOf } from '../match/regex';
import { regExpOf } from '../match/regex-syntax';
import { lineBatches } from '../query/grep';
import { checkThreads } from '../support/validate';
import type { Query, Threaded } from '../types';
import {
  jsonOption,
  readingCommand,
  threadsOption,
  warnOfLostBytes,
  wholeNumber,
  withIndex,
} from './arguments';
import { failWithStatus } from './failure';
import { GrepPrinter, type PrintStyle } from './grep-printer';
import { repeated } from './input-options';
import { hintAtCase, type MatchingFlags, matchingOf, withMatchingOptions } from './matching-options';
import { hasColour, warn } from './output';
import { ProgressBar } from './progress-bar';

const NO_MATCH = 1;
const TROUBLE = 2;

interface GrepFlags extends MatchingFlags, Threaded {
  fixedStrings?: boolean;
  wordRegexp?: boolean;
  filesWithMatches?: boolean;
  count?: boolean;
  context?: number;
  beforeContext?: number;
  afterContext?: number;
  glob?: string[];
  text?: boolean;
  color: 'auto' | 'always' | 'never';
  json?: boolean;
}

/** As in ripgrep, `!` excludes, and the last glob that matches decides. */
function nameFilter(globs: readonly string[]): (name: string | undefined) => boolean {
  const rules = globs.map((glob) => ({
    isWanted: !glob.startsWith('!'),
    filter: new FileFilter([glob.replace(/^!/, '')], [], false),
  }));
  const byDefault = rules.every(({ isWanted }) => !isWanted);
  return (name) =>
    rules.findLast(({ filter }) => filter.admits('', name ?? '', false))?.isWanted ?? byDefault;
}

/** Errors and DNA apply only to a plain string. ripgrep's `.` matches a carriage return, hence the flag. */
function queryOf(pattern: string, flags: GrepFlags): Query {
  const isPlain = flags.fixedStrings || flags.mismatches || flags.edits || flags.dna;
  if (pattern === '' || pattern.includes('\n'))
    throw new RangeError('the pattern must not be empty or hold a newline, since a match lies within a line');
  if (isPlain && !flags.regex) return pattern;
  const regExp = regExpOf(pattern, 's');
  if (shortestMatch(expressionOf(regExp, false)) === 0)
    warn('the expression can match an empty stretch, and such a match is not reported');
  return regExp;
}

function styleOf(flags: GrepFlags, hasContext: boolean): PrintStyle {
  return {
    mode: flags.filesWithMatches ? 'names' : flags.count ? 'counts' : flags.json ? 'json' : 'lines',
    hasColour: flags.color === 'always' || (flags.color === 'auto' && hasColour()),
    hasContext,
    showsBinary: flags.text === true,
  };
}

async function grep(index: FmIndex, pattern: string, flags: GrepFlags): Promise<void> {
  const files = filesOf(index);
  const showsLines = !flags.filesWithMatches && !flags.count;
  const [before, after] = [flags.beforeContext, flags.afterContext].map((lines) =>
    showsLines ? (lines ?? flags.context ?? 0) : 0,
  );
  const nameOf = (document: number): string | undefined => files.label(document).name;
  const admits = nameFilter(flags.glob ?? []);
  const wantedDocuments =
    flags.glob && (() => new Uint8Array(index.stats.documents).map((_, id) => Number(admits(nameOf(id)))));
  const search = {
    ...matchingOf(flags),
    before,
    after,
    isNumbered: showsLines,
    wholeWords: flags.wordRegexp,
    wantedDocuments,
  };
  const running = { threads: checkThreads(flags.threads), signal: undefined };
  const printer = new GrepPrinter(styleOf(flags, before + after > 0), nameOf, admits);
  const bar = new ProgressBar();
  const totalBytes = index.stats.textBytes + index.stats.documents;
  const start = performance.now();
  try {
    for await (const batch of lineBatches(files, queryOf(pattern, flags), search, running)) {
      if (batch.lines.length > 0 && process.stdout.isTTY) bar.clear();
      await printer.add(batch);
      const seconds = (performance.now() - start) / 1000;
      const secondsLeft = seconds * (totalBytes / Math.max(1, batch.passed) - 1);
      if (seconds > 0.5) bar.update({ phase: 'read', bytes: batch.passed, totalBytes, secondsLeft });
    }
  } finally {
    bar.clear();
  }
  await printer.finish();
  if (printer.hasMatched) return;
  process.exitCode = NO_MATCH;
  if (!flags.glob && !flags.wordRegexp && (flags.fixedStrings || /^[\w ]+$/.test(pattern)))
    await hintAtCase(index, pattern, flags);
}

export function registerGrep(program: Command): void {
  const command = readingCommand(program, 'grep', 'show matching lines: prints NAME:LINE:TEXT')
    .argument('<pattern>', 'a regular expression; put -- before one that starts with -')
    .option('-F, --fixed-strings', 'read the pattern as plain text')
    .option('-w, --word-regexp', 'match only whole words')
    .option('-l, --files-with-matches', 'print only the names of the documents that match')
    .option('-c, --count', 'print NAME:COUNT of the matching lines')
    .option('-C, --context <n>', 'show n lines before and after', wholeNumber)
    .option('-B, --before-context <n>', 'show n lines before', wholeNumber)
    .option('-A, --after-context <n>', 'show n lines after', wholeNumber)
    .option(
      '-g, --glob <glob>',
      'only the documents whose name matches, or with ! all others; may be repeated',
      repeated,
    )
    .option('-a, --text', 'show lines that hold a NUL too')
    .option('-n, --line-number', 'show line numbers, as is done anyway')
    .addOption(
      new Option('--color <when>', 'when to use colours')
        .choices(['auto', 'always', 'never'])
        .default('auto'),
    );
  withMatchingOptions(command)
    .addOption(threadsOption())
    .addOption(jsonOption().conflicts(['filesWithMatches', 'count']))
    .action((path: string, pattern: string, flags: GrepFlags) => {
      failWithStatus(TROUBLE);
      warnOfLostBytes([pattern]);
      return withIndex(path, (index) => grep(index, pattern, flags));
    });
}
