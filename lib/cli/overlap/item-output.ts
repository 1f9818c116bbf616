// What stdout says of each item.
import type { OpenFiles } from '../../query/open-files';
import { overlapSpan } from '../../query/overlap';
import { escapeLine, print, toJson } from '../output';
import type { CheckedItem } from './checking';
import { percent } from './summary';

const FLUSH_CHARACTERS = 2 ** 16;

function itemLine(files: OpenFiles, { name, share, longest, longestSpan, reader }: CheckedItem): string {
  const [first] = longestSpan < 0 ? [] : reader.sources(longestSpan);
  const source = first ? (files.label(first.document).name ?? String(first.document)) : '';
  return `${escapeLine(name)}\t${percent(share)}\t${longest}\t${escapeLine(source)}\n`;
}

/** In pieces, since spans that overlap may come to more than a string can hold. */
function* itemJson(files: OpenFiles, item: CheckedItem): Generator<string> {
  const { name, text, covered, share, longest, reader, firstSpan, endSpan } = item;
  yield `${toJson({ name, length: text.length, covered, share, longest }).slice(0, -1)},"spans":[`;
  for (let number = firstSpan; number < endSpan; number++) {
    const span = overlapSpan(reader, number, text, (document) => files.label(document).name);
    const sources = span.sources.map((source) => ({ ...source, name: source.name ?? null }));
    yield (number > firstSpan ? ',' : '') + toJson({ ...span, sources });
  }
  yield ']}\n';
}

export async function printItems(files: OpenFiles, items: CheckedItem[], asJson: boolean): Promise<void> {
  let text = '';
  for (const item of items) {
    for (const piece of asJson ? itemJson(files, item) : [itemLine(files, item)]) {
      text += piece;
      if (text.length < FLUSH_CHARACTERS) continue;
      await print(text);
      text = '';
    }
  }
  if (text !== '') await print(text);
}
