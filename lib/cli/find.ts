import type { Command } from 'commander';
import type { FindDocumentsOptions, FoundDocument } from '../query/find-documents';
import {
  jsonOption,
  readingCommand,
  threadsOption,
  warnOfLostBytes,
  wholeNumber,
  withIndex,
} from './arguments';
import { repeated } from './input-options';
import { type MatchingFlags, matchingOf, queryOf, withMatchingOptions } from './matching-options';
import { counted, escapeLine, printLines, tell, toJson } from './output';

interface FindFlags extends FindDocumentsOptions, MatchingFlags {
  all?: string[];
  any?: string[];
  none?: string[];
  within?: number;
  json?: boolean;
}

export function registerFind(program: Command): void {
  const find = readingCommand(
    program,
    'find',
    'list the documents that hold some patterns: prints DOCUMENT<TAB>NAME<TAB>HITS',
  )
    .argument('[pattern...]', 'the same as --all')
    .option('--all <pattern>', 'a document must hold this; may be repeated', repeated)
    .option('--any <pattern>', 'it must hold at least one of these; may be repeated', repeated)
    .option('--none <pattern>', 'it must not hold this; may be repeated', repeated)
    .option('--within <bytes>', 'one hit of each --all must start inside a window of this size', wholeNumber)
    .option('--limit <n>', 'show at most n documents (default: all)', wholeNumber)
    .option('--skip <n>', 'pass over n documents, to page with --limit', wholeNumber);
  withMatchingOptions(find)
    .addOption(threadsOption())
    .addOption(jsonOption())
    .action((path: string, patterns: string[], flags: FindFlags, command: Command) => {
      const { within, limit, skip, threads } = flags;
      const groups = [[...patterns, ...(flags.all ?? [])], flags.any ?? [], flags.none ?? []];
      if (groups.flat().length === 0) command.error('give a pattern, or --all, --any or --none');
      warnOfLostBytes(groups.flat());
      const [all, any, none] = groups.map((group) => group.map((pattern) => queryOf(pattern, flags)));
      const options = { ...matchingOf(flags), limit, skip, threads };
      return withIndex(path, async (index) => {
        const { total, documents } = await index.findDocuments({ all, any, none, within }, options);
        await printLines(documents, ({ document, name, count }: FoundDocument) =>
          flags.json
            ? toJson({
                document,
                name: name ?? null,
                count,
                metadata: index.document(document).metadata ?? null,
              })
            : `${document}\t${escapeLine(name ?? '')}\t${count}`,
        );
        // A page alone does not show the total, even in a pipe.
        if (documents.length < total) tell(`showing ${documents.length} of ${counted(total, 'document')}`);
        else if (process.stdout.isTTY) tell(counted(total, 'document'));
      });
    });
}
