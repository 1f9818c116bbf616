import { checkBoolean, checkCallback, checkChoice, checkOptions, wrongType } from '../support/validate';
import type { Decoding } from './decode';
import { checkEncoding } from './encodings';
import { Fields } from './fields';
import { FileFilter } from './files/filter';
import { FORMATS, type Format } from './formats';
import { Warnings } from './warnings';

/** How `readDocuments` chooses files and makes documents of them. */
export interface ReadDocumentsOptions {
  /**
   * What a document is, in every file. Default: FASTA, FASTQ, Parquet or JSONL for a file that clearly is
   * one, by its extension or its content, and otherwise `text`.
   */
  format?: Format;
  /**
   * The field of a JSONL, JSON or Parquet record that holds the text. It may be a path, such as `src.body` or
   * `messages[].content`. Several fields, and the elements of an array, are joined by newlines. Default `text`.
   */
  field?: string | readonly string[];
  /** The field, a string or a number, that names each record's document. Default: `path:number`. */
  nameField?: string;
  /** Pass over bad JSONL, JSON, Parquet and FASTQ records with a warning, instead of failing. */
  skipBad?: boolean;
  /** The encoding of files that have no byte-order mark: any name that iconv-lite knows. Default UTF-8. */
  encoding?: string;
  /** In folders, read only what matches one of these globs. One with no `/` matches a name at any depth. */
  include?: string | readonly string[];
  /** In folders, leave out what matches one of these globs. It outranks `include`. */
  exclude?: string | readonly string[];
  /** In folders, leave out `.git` and what `.gitignore` files name. */
  gitignore?: boolean;
  /** In folders, leave out files whose first 8,000 bytes, once unpacked, are not text. */
  skipBinary?: boolean;
  /** Gets one message for each kind of doubt, after the last document. Default: doubts are not reported. */
  onWarning?: (message: string) => void;
}

/** The options for one pass over the input. */
export interface Settings extends Decoding {
  format: Format | undefined;
  fields: Fields;
  skipBad: boolean;
  skipBinary: boolean;
  filter: FileFilter;
}

export const READ_OPTIONS = [
  'format',
  'field',
  'nameField',
  'skipBad',
  'encoding',
  'include',
  'exclude',
  'gitignore',
  'skipBinary',
  'onWarning',
] as const;

function checkStrings(name: string, value: unknown): string[] {
  const strings: unknown[] = Array.isArray(value) ? Array.from(value) : [value];
  if (strings.every((item) => typeof item === 'string')) return strings;
  throw wrongType(name, 'a string or an array of strings', value);
}

function checkGlobs(name: string, value: unknown): string[] {
  const globs = checkStrings(name, value ?? []);
  if (globs.includes('')) throw new RangeError(`${name} must not have an empty glob`);
  if (globs.some((glob) => /^!(?!\()/.test(glob))) {
    throw new RangeError(
      `a glob of ${name} cannot start with '!'; use include and exclude, or write '\\!' for the character`,
    );
  }
  return globs;
}

function checkFields(field: unknown, nameField: unknown): Fields {
  const text = field === undefined ? undefined : checkStrings('field', field);
  if (text?.length === 0) throw new RangeError('field must name at least one field');
  if (nameField !== undefined && typeof nameField !== 'string')
    throw wrongType('nameField', 'a string', nameField);
  return new Fields(text, nameField);
}

/** Throws at once on misuse. Each call of the result gives settings with warnings of their own. */
export function checkSettings(given: ReadDocumentsOptions | undefined): () => Settings {
  const options = checkOptions(given, READ_OPTIONS);
  const isOn = (name: 'skipBad' | 'skipBinary' | 'gitignore') => checkBoolean(name, options[name] ?? false);
  const format = options.format === undefined ? undefined : checkChoice('format', options.format, FORMATS);
  if (format === 'bytes' && options.encoding !== undefined) {
    throw new TypeError('encoding cannot be used with format bytes, which alters nothing');
  }
  const settings = {
    format,
    fields: checkFields(options.field, options.nameField),
    encoding: checkEncoding(options.encoding),
    skipBad: isOn('skipBad'),
    skipBinary: isOn('skipBinary'),
    filter: new FileFilter(
      checkGlobs('include', options.include),
      checkGlobs('exclude', options.exclude),
      isOn('gitignore'),
    ),
  };
  const onWarning = checkCallback('onWarning', options.onWarning);
  return () => ({ ...settings, warnings: new Warnings(onWarning) });
}
