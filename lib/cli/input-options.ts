import { type Command, Option } from 'commander';
import { FORMATS } from '../input/formats';
import type { ReadDocumentsOptions } from '../input/options';
import { encodingOption } from './arguments';

export type RecordFlags = Pick<
  ReadDocumentsOptions,
  'format' | 'field' | 'nameField' | 'skipBad' | 'encoding'
>;

export interface InputFlags extends Omit<ReadDocumentsOptions, 'onWarning'> {
  filesFrom?: string;
}

export const repeated = (value: string, earlier: string[] = []) => [...earlier, value];

export const nameFieldOption = () =>
  new Option('--name-field <field>', 'field that names each record (default: PATH:NUMBER)');

/** How a file becomes texts. `unit` is what the command calls one of them. */
export function withRecordOptions(command: Command, unit: string): Command {
  return command
    .addOption(
      new Option('--format <format>', `what a ${unit} is (default: by extension or content)`).choices(
        FORMATS,
      ),
    )
    .option(
      '--field <field>',
      "a record's text, such as src.body or turns[].say; may be repeated (default: text)",
      repeated,
    )
    .option('--skip-bad', 'pass over bad records, with a warning')
    .addOption(encodingOption());
}

/** The inputs of a command that reads a corpus. */
export function withInputs(command: Command): Command {
  return withRecordOptions(
    command.argument('[input...]', 'files, folders, or - for standard input'),
    'document',
  )
    .addOption(nameFieldOption())
    .option('--include <glob>', 'in folders, read only what matches; may be repeated', repeated)
    .option('--exclude <glob>', 'in folders, leave out what matches; may be repeated', repeated)
    .option('--gitignore', 'in folders, leave out .git and what .gitignore files name')
    .option('--skip-binary', 'in folders, leave out binary files')
    .option('--files-from <file>', 'also read the paths in a file or in standard input (-), by line or NUL');
}

export function recordOptions({ format, field, nameField, skipBad, encoding }: RecordFlags): RecordFlags {
  return { format, field, nameField, skipBad, encoding };
}

/** Patterns come from the arguments or from a file, and only a file has a format. */
export function checkPatternSource(
  command: Command,
  hasArguments: boolean,
  flags: RecordFlags & { patterns?: string },
): void {
  if (!hasArguments && flags.patterns === undefined) command.error('give a pattern, or --patterns FILE');
  if (!hasArguments) return;
  if (flags.patterns !== undefined) command.error('give patterns or --patterns, not both');
  const [fileFlag] = Object.entries(recordOptions(flags)).find(([, value]) => value !== undefined) ?? [];
  if (fileFlag !== undefined)
    command.error(`--${fileFlag.replace(/[A-Z]/, '-$&').toLowerCase()} applies only to --patterns`);
}

export function inputOptions(flags: InputFlags): ReadDocumentsOptions {
  const { include, exclude, gitignore, skipBinary } = flags;
  return { ...recordOptions(flags), include, exclude, gitignore, skipBinary };
}
