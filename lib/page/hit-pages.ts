// Pages of hits, as rows to show.
import type { Client } from './api';
import { encode, isInsideCharacter, mergeRanges, type Range } from './text';

export interface Row {
  document: number;
  name: string | null;
  line?: number;
  /** Of the row's first match, in bytes of the document. */
  offset: number;
  length: number;
  /** What stands in the margin. */
  label: string;
  bytes: Uint8Array;
  marks: Range[];
}

export interface HitPage {
  rows: Row[];
  nextSkip: number | null;
}

export type PageSource = (client: Client, query: object, skip: number) => Promise<HitPage>;

const PAGE_ROWS = 50;
const SNIPPET_CONTEXT = 40;

/** A longer line is cut around its first match. */
const LONGEST_LINE = 600;
const BEFORE_MATCH = 100;

function clipped(whole: Uint8Array, matches: Range[]): Pick<Row, 'bytes' | 'marks'> {
  let start = whole.length > LONGEST_LINE ? Math.max(0, matches[0].start - BEFORE_MATCH) : 0;
  let end = Math.min(whole.length, start + LONGEST_LINE);
  while (isInsideCharacter(whole, start)) start++;
  while (isInsideCharacter(whole, end)) end--;
  const [head, tail] = [start > 0, end < whole.length].map((isCut) => encode(isCut ? '…' : ''));
  const bytes = Uint8Array.of(...head, ...whole.subarray(start, end), ...tail);
  const moved = (at: number) => Math.min(at, end) - start + head.length;
  return {
    bytes,
    marks: mergeRanges(
      bytes,
      matches.map((match) => ({ start: moved(match.start), end: moved(match.end) })),
    ),
  };
}

/** Whole lines, in the order of the text. */
export const linePage: PageSource = async (client, query, skip) => {
  const { lines, nextSkip } = await client.ask('grep', { ...query, skip, limit: PAGE_ROWS });
  const rows = lines.map(({ document, name, line, offset, text, matches }) => {
    const [{ start, end }] = matches;
    const shown = clipped(encode(text.replace(/\r$/, '')), matches);
    return {
      document,
      name,
      line,
      offset: offset + start,
      length: end - start,
      label: String(line),
      ...shown,
    };
  });
  return { rows, nextSkip };
};

/** A fixed choice of the hits, each with a little of its line. It costs the same however many there are. */
export const snippetPage: PageSource = async (client, query, skip) => {
  const page = await client.ask('search', { ...query, skip, limit: PAGE_ROWS, context: SNIPPET_CONTEXT });
  const rows = page.hits.map(({ document, name, offset, strand = '', match, ...hit }) => {
    const before = hit.before.slice(hit.before.lastIndexOf('\n') + 1);
    const [after] = hit.after.split(/\r?\n/);
    const start = encode(before).length;
    const end = start + encode(match).length;
    const label = `byte ${offset.toLocaleString('en')} ${strand}`.trim();
    const bytes = encode(before + match + after);
    return {
      document,
      name,
      offset,
      length: hit.length ?? end - start,
      label,
      bytes,
      marks: [{ start, end }],
    };
  });
  return { rows, nextSkip: page.nextSkip };
};
