import { type Command, InvalidArgumentError, Option } from 'commander';
import { FmIndex } from '../fm-index';
import { warn } from './output';

export function wholeNumber(value: string): number {
  if (/^\d+$/.test(value) && Number.isSafeInteger(Number(value))) return Number(value);
  throw new InvalidArgumentError('It must be a whole number.');
}

/** Node has already replaced the bytes of an argument that are not UTF-8, so such a pattern would miss in silence. */
export function warnOfLostBytes(patterns: readonly string[]): void {
  if (!patterns.some((pattern) => pattern.includes('\ufffd'))) return;
  warn('a pattern holds U+FFFD, which stands for bytes that are not UTF-8; count those with --patterns FILE');
}

export const jsonOption = () => new Option('--json', 'print each result as one line of JSON');

export const threadsOption = () =>
  new Option('--threads <n>', 'threads to use (default: every core)').argParser(wholeNumber);

export const encodingOption = () =>
  new Option('--encoding <name>', 'encoding of files with no byte-order mark (default: UTF-8)');

/** A subcommand whose first argument is an index to read. */
export function readingCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<index>', 'an index file, or a folder of .fmi files');
}

export async function withIndex(pathOrFolder: string, use: (index: FmIndex) => Promise<void>): Promise<void> {
  const index = await FmIndex.open(pathOrFolder);
  try {
    await use(index);
  } finally {
    index.close();
  }
}
