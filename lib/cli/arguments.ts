import { type Command, InvalidArgumentError, Option } from 'commander';
import { FmIndex } from '../fm-index';
import { indexFiles } from './index-files';

export function wholeNumber(value: string): number {
  if (/^\d+$/.test(value) && Number.isSafeInteger(Number(value))) return Number(value);
  throw new InvalidArgumentError('It must be a whole number.');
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
  const index = await FmIndex.open(await indexFiles(pathOrFolder));
  try {
    await use(index);
  } finally {
    index.close();
  }
}
