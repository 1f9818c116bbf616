import { isUtf8 } from 'node:buffer';
import { type Command, Option } from 'commander';
import { filesOf } from '../fm-index';
import { type ContinuationsOptions, continuations } from '../query/continuations';
import { jsonOption, readingCommand, warnOfLostBytes, wholeNumber, withIndex } from './arguments';
import { escapeLine, printLines, toJson } from './output';

const CHARACTER_LENGTHS = [1, 2, 3, 4];

interface NextFlags extends Omit<ContinuationsOptions, 'signal'> {
  json?: boolean;
}

/** A count of bytes often ends inside a character, and as U+FFFD different continuations would look alike. */
function showBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let text = '';
  for (let at = 0; at < bytes.length; ) {
    const length = CHARACTER_LENGTHS.find((tried) => isUtf8(bytes.subarray(at, at + tried)));
    text += length ? bytes.toString('utf8', at, at + length) : `\\x${bytes.toString('hex', at, at + 1)}`;
    at += length ?? 1;
  }
  return text;
}

export function registerNext(program: Command): void {
  readingCommand(program, 'next', 'show the commonest ways in which a prefix goes on: prints COUNT<TAB>TEXT')
    .argument('[prefix]', 'put -- before one that starts with - (default: none, for the commonest n-grams)')
    .addOption(
      new Option('--words <n>', 'go on for n whole words (default: 1)')
        .argParser(wholeNumber)
        .conflicts('bytes'),
    )
    .option('--bytes <n>', 'go on for n bytes', wholeNumber)
    .option('--limit <n>', 'show the n commonest (default: 20)', wholeNumber)
    .addOption(jsonOption())
    .action((path: string, prefix: string | undefined = '', { json, ...options }: NextFlags) =>
      withIndex(path, async (index) => {
        warnOfLostBytes([prefix]);
        const found = await continuations(filesOf(index), prefix, options, {}, json ? undefined : showBytes);
        await printLines(found, (each) => (json ? toJson(each) : `${each.count}\t${escapeLine(each.text)}`));
      }),
    );
}
