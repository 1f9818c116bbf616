// A window on one document, opened at a hit. It grows on request, since a document may be a chromosome.
import type { Client } from './api';
import { byId, element } from './dom';
import type { Run } from './runner';
import { NO_DOCUMENT, pointTo, type State } from './state';
import { amount } from './status';
import { documentName, isInsideCharacter, markedText, mergeRanges, type Range, shownText } from './text';

const STEP_BYTES = 2 ** 15;
const SCAN_BYTES = 2 ** 18;
/** A hit that comes without its line has its lines counted only this far into a document. */
const MOST_COUNTED_BYTES = 2 ** 20;
const LONGEST_PART_LINE = 1000;
const LINE_FEED = 10;

interface View extends Range {
  id: number;
  length: number;
  hit: Range;
  /** The number of the line in which the hit starts, if known. */
  line: number | undefined;
}

const countLineFeeds = (bytes: Uint8Array) =>
  bytes.reduce((sum, byte) => sum + Number(byte === LINE_FEED), 0);

async function lineAt(client: Client, id: number, offset: number): Promise<number | undefined> {
  if (offset > MOST_COUNTED_BYTES) return undefined;
  let line = 1;
  for (let at = 0; at < offset; at += SCAN_BYTES)
    line += countLineFeeds(await client.bytes(id, at, Math.min(offset, at + SCAN_BYTES)));
  return line;
}

/** Leaves out a part of a line at a cut edge, or where lines are long, a part of a character. */
function trimmed(bytes: Uint8Array, view: View): Range {
  let [start, end] = [0, bytes.length];
  if (view.start > 0) {
    start = bytes.subarray(0, LONGEST_PART_LINE).indexOf(LINE_FEED) + 1;
    while (isInsideCharacter(bytes, start)) start++;
  }
  if (view.end < view.length) {
    end = bytes.lastIndexOf(LINE_FEED) + 1;
    if (end < bytes.length - LONGEST_PART_LINE) end = bytes.length - 1;
    while (isInsideCharacter(bytes, end)) end--;
  }
  return { start, end };
}

function lineRows(bytes: Uint8Array, view: View): HTMLElement[] {
  const hit = { start: view.hit.start - view.start, end: view.hit.end - view.start };
  const shown = trimmed(bytes, view);
  const firstLine = view.line && view.line - countLineFeeds(bytes.subarray(shown.start, hit.start));
  const rows: HTMLElement[] = [];
  for (let start = shown.start; start < shown.end; ) {
    const end = Math.min(shown.end, bytes.indexOf(LINE_FEED, start) + 1 || shown.end);
    const lineEnd = bytes[end - 1] !== LINE_FEED ? 0 : bytes[end - 2] === 13 ? 2 : 1;
    const text = bytes.subarray(start, end - lineEnd);
    const mark = { start: Math.max(0, hit.start - start), end: Math.min(text.length, hit.end - start) };
    const number = element('span', '', firstLine ? String(firstLine + rows.length) : '');
    const content = element('bdi', '', markedText(text, mergeRanges(text, [mark])));
    rows.push(
      element('div', start <= hit.start && hit.start < end ? 'line current' : 'line', number, content),
    );
    start = end;
  }
  return rows;
}

async function showText(client: Client, view: View): Promise<string> {
  const rows = document.createDocumentFragment();
  for (const row of lineRows(await client.bytes(view.id, view.start, view.end), view)) rows.append(row);
  byId('document-text').replaceChildren(rows);
  byId('earlier').hidden = view.start === 0;
  byId('later').hidden = view.end === view.length;
  const whole = amount(view.length, 'byte');
  if (view.end - view.start === view.length) return whole;
  return `Bytes ${view.start.toLocaleString('en')} to ${view.end.toLocaleString('en')} of ${whole}`;
}

async function viewOf(client: Client, state: State): Promise<View> {
  const info = await client.info(Number(state.doc));
  const { document: id, length, metadata } = info;
  byId('document-name').replaceChildren(documentName(info));
  byId('metadata').replaceChildren(shownText(JSON.stringify(metadata, null, 2)));
  byId('metadata').hidden = metadata === null;
  const inDocument = (offset: number) => Math.max(0, Math.min(length, Math.floor(offset) || 0));
  const at = inDocument(Number(state.at));
  const hit = { start: at, end: inDocument(at + Number(state.length)) };
  const line = Number(state.line) || (await lineAt(client, id, at));
  return { id, length, hit, line, start: inDocument(at - STEP_BYTES), end: inDocument(at + STEP_BYTES) };
}

/** Returns a function that shows the document of a state in place of the queries, or else the queries. */
export function documentPanel(run: Run): (state: State) => void {
  let view: View;
  let shown = '';
  let opener: { element: Element | null; scroll: number } | undefined;
  const grow = (back: number, forward: number) =>
    run((client) => {
      view = {
        ...view,
        start: Math.max(0, view.start - back),
        end: Math.min(view.length, view.end + forward),
      };
      return showText(client, view);
    });
  byId('earlier').addEventListener('click', async () => {
    const below = document.body.scrollHeight - scrollY;
    await grow(STEP_BYTES, 0);
    scrollTo(0, document.body.scrollHeight - below);
  });
  byId('later').addEventListener('click', () => grow(0, STEP_BYTES));
  addEventListener('keydown', ({ key }) => key === 'Escape' && opener && byId('document-close').click());

  return async (state) => {
    const isOpen = state.doc !== '';
    if (isOpen) opener ??= { element: document.activeElement, scroll: scrollY };
    byId('queries').hidden = isOpen;
    byId('document-panel').hidden = !isOpen;
    if (!isOpen) {
      if (opener?.element instanceof HTMLElement) opener.element.focus();
      if (opener) scrollTo(0, opener.scroll);
      [opener, shown] = [undefined, ''];
      return;
    }
    if (shown === location.search) return;
    shown = location.search;
    pointTo(byId('document-close', HTMLAnchorElement), NO_DOCUMENT);
    byId('document-name').textContent = 'Document';
    byId('document-results').hidden = true;
    await run(async (client) => {
      view = await viewOf(client, state);
      return showText(client, view);
    });
    byId('document-name').focus();
    const current = byId('document-text').querySelector('.current');
    (current?.querySelector('mark') ?? current)?.scrollIntoView({ block: 'center' });
  };
}
