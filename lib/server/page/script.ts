// This code runs in the browser. The source of each function is put into the page (see the end of the file),
// so a function may use the others but no import and no constant of this module.
// Corpus text and user input enter the page as text nodes only; the page's policy forbids HTML sinks.
import type { SearchHit, SharedSpan } from '../../types';
import type { PageDocument, PageElement } from './dom';

declare const document: PageDocument;

interface IndexSummary {
  name: string;
  documents: number;
  textBytes: number;
  countOnly: boolean;
}

interface SearchPage {
  total: number;
  hits: SearchHit[];
  nextSkip: number | null;
}

/** Fills in a panel and resolves to its status line. */
type Task = (index: IndexSummary, signal: AbortSignal) => Promise<string>;
type Run = (task: Task) => Promise<void>;

function byId(id: string): PageElement {
  return document.getElementById(id);
}

function element(tag: string, className: string, ...children: (PageElement | string)[]): PageElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function amount(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;
}

function onSubmit(id: string, action: () => void): void {
  const form = byId(id);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    action();
  });
  form.addEventListener('keydown', (event) => {
    if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) form.requestSubmit();
  });
}

async function callApi<T>(path: string, body?: object, signal?: AbortSignal): Promise<T> {
  // Relative to the page, which may be mounted under any prefix.
  const base = document.location.origin + document.location.pathname.replace(/\/$/, '');
  const token = byId('token').value.trim();
  if (/[^!-~]/.test(token)) throw new Error('a token has only visible ASCII characters');
  const response = await fetch(`${base}/v1/indexes${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { 'Content-Type': 'application/json', ...(token && { Authorization: `Bearer ${token}` }) },
    body: JSON.stringify(body),
    signal,
  }).catch(() => {
    throw new Error('the server cannot be reached');
  });
  if (response.ok) return (await response.json()) as T;
  if (response.status === 401) {
    byId('token-form').hidden = false;
    if (!token) throw new Error('this server needs a token');
  }
  const failure = (await response.json().catch(() => ({}))) as { error?: { message?: string } };
  throw new Error(failure.error?.message ?? `the server answered with status ${response.status}`);
}

function ask<T>(index: IndexSummary, route: string, body: object, signal: AbortSignal): Promise<T> {
  return callApi(`/${encodeURIComponent(index.name)}/${route}`, body, signal);
}

function showStatus(id: string, text: string, failed = false): void {
  byId(id).textContent = text;
  byId(id).className = failed ? 'status failed' : 'status';
}

function showFailure(id: string, error: unknown): void {
  const { message } = error as Error;
  showStatus(id, `${message.charAt(0).toUpperCase()}${message.slice(1)}.`, true);
}

/** Runs a panel's tasks. A new one cancels the last, so that a slow answer never replaces a newer one. */
function runner(panel: string, chosen: () => IndexSummary | undefined): Run {
  let running = new AbortController();
  return async (task) => {
    running.abort();
    running = new AbortController();
    const { signal } = running;
    const index = chosen();
    if (!index) return;
    try {
      const status = await task(index, signal);
      showStatus(`${panel}-status`, status);
      byId(`${panel}-results`).hidden = status === '';
    } catch (error) {
      if (signal.aborted) return;
      showFailure(`${panel}-status`, error);
      byId(`${panel}-results`).hidden = true;
    }
  };
}

function hitItem(hit: SearchHit): PageElement {
  const name = element('bdi', 'name', hit.name ?? `Document ${hit.document}`);
  const source = element('div', 'source', name, ` at byte ${hit.offset.toLocaleString('en')}`);
  return element('li', '', source, element('pre', '', hit.before, element('mark', '', hit.match), hit.after));
}

/** Each of the three panels returns a function that brings it up to date. */
function searchPanel(run: Run): () => void {
  const [hits, more] = [byId('hits'), byId('more')];
  let nextSkip: number | null = null;
  const load = (skip: number) =>
    run(async (index, signal) => {
      const pattern = byId('pattern').value;
      if (pattern === '') return '';
      if (index.countOnly) {
        const { counts } = await ask<{ counts: number[] }>(index, 'count', { patterns: [pattern] }, signal);
        hits.replaceChildren();
        more.hidden = true;
        return `${amount(counts[0], 'match', 'matches')}. This index is count-only, so it has no snippets.`;
      }
      const page = await ask<SearchPage>(index, 'search', { pattern, skip, context: 60 }, signal);
      const items = page.hits.map(hitItem);
      if (skip === 0) hits.replaceChildren();
      hits.append(...items);
      if (skip > 0 && items.length > 0) {
        items[0].tabIndex = -1;
        items[0].focus();
      }
      nextSkip = page.nextSkip;
      more.hidden = nextSkip === null;
      const shown = nextSkip === null ? '' : `, ${nextSkip.toLocaleString('en')} shown`;
      return amount(page.total, 'match', 'matches') + shown;
    });
  const refresh = () => {
    nextSkip = null;
    load(0);
  };
  byId('pattern').addEventListener('input', refresh);
  onSubmit('search-form', refresh);
  more.addEventListener('click', () => nextSkip !== null && load(nextSkip));
  return refresh;
}

function listPanel(run: Run): () => void {
  const mostRows = 5000;
  const refresh = () =>
    run(async (index, signal) => {
      const patterns = byId('list').value.split('\n').filter(Boolean);
      if (patterns.length === 0) return '';
      const { counts } = await ask<{ counts: number[] }>(index, 'count', { patterns }, signal);
      const rows = patterns.slice(0, mostRows).map((pattern, i) => {
        const count = element('td', 'number', counts[i].toLocaleString('en'));
        return element('tr', counts[i] > 0 ? '' : 'absent', element('td', '', pattern), count);
      });
      byId('counts').replaceChildren(...rows);
      const found = counts.filter(Boolean).length.toLocaleString('en');
      const cut = patterns.length > mostRows ? `; the table shows the first ${amount(mostRows, 'row')}` : '';
      return `${found} of ${amount(patterns.length, 'pattern')} found${cut}`;
    });
  onSubmit('list-form', refresh);
  return refresh;
}

/** Spans count bytes and may overlap. Marks must not overlap, and must hold whole characters. */
function stretches(bytes: Uint8Array, spans: SharedSpan[]): { start: number; end: number }[] {
  const insideCharacter = (at: number) => (bytes[at] & 0xc0) === 0x80;
  const merged: { start: number; end: number }[] = [];
  for (let { start, end } of spans) {
    while (insideCharacter(start)) start++;
    while (insideCharacter(end)) end--;
    const last = merged.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else if (start < end) merged.push({ start, end });
  }
  return merged;
}

function spansPanel(run: Run): () => void {
  const refresh = () =>
    run(async (index, signal) => {
      const text = byId('text').value;
      if (text === '') return '';
      const minLength = Number(byId('min-length').value);
      const { spans } = await ask<{ spans: SharedSpan[] }>(index, 'spans', { text, minLength }, signal);
      const bytes = new TextEncoder().encode(text);
      const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
      const slice = (start: number, end?: number) => decoder.decode(bytes.subarray(start, end));
      const found = stretches(bytes, spans);
      const output = byId('spans-results');
      output.replaceChildren();
      let at = 0;
      let covered = 0;
      for (const { start, end } of found) {
        output.append(slice(at, start), element('mark', '', slice(start, end)));
        covered += end - start;
        at = end;
      }
      output.append(slice(at));
      const share = `${covered.toLocaleString('en')} of ${amount(bytes.length, 'byte')}`;
      return `${amount(found.length, 'stretch', 'stretches')} found in the corpus: ${share}`;
    });
  onSubmit('spans-form', refresh);
  return refresh;
}

function setUpTabs(names: string[]): void {
  const select = (chosen: number) =>
    names.forEach((name, i) => {
      byId(`${name}-tab`).setAttribute('aria-selected', String(i === chosen));
      byId(`${name}-panel`).hidden = i !== chosen;
    });
  names.forEach((name, i) => {
    byId(`${name}-tab`).addEventListener('click', () => select(i));
    byId(`${name}-tab`).addEventListener('keydown', ({ key }) => {
      if (key !== 'ArrowLeft' && key !== 'ArrowRight') return;
      const next = (i + (key === 'ArrowRight' ? 1 : names.length - 1)) % names.length;
      select(next);
      byId(`${names[next]}-tab`).focus();
    });
  });
}

function startPage(): void {
  let indexes: IndexSummary[] = [];
  const chosen = (): IndexSummary | undefined => indexes[Number(byId('index').value)];
  const panels = [
    searchPanel(runner('search', chosen)),
    listPanel(runner('list', chosen)),
    spansPanel(runner('spans', chosen)),
  ];
  const showIndex = () => {
    const index = chosen();
    const size = index && `${amount(index.documents, 'document')}, ${amount(index.textBytes, 'byte')}`;
    showStatus('index-status', size ?? 'This server has no index.');
    for (const refresh of panels) refresh();
  };
  const loadIndexes = async () => {
    try {
      ({ indexes } = await callApi<{ indexes: IndexSummary[] }>(''));
    } catch (error) {
      showFailure('index-status', error);
      byId('token').focus();
      return;
    }
    const options = indexes.map(({ name }, i) =>
      Object.assign(element('option', '', name), { value: `${i}` }),
    );
    byId('index').replaceChildren(...options);
    byId('token-form').hidden = true;
    showIndex();
    byId('pattern').focus();
  };
  setUpTabs(['search', 'list', 'spans']);
  byId('index').addEventListener('change', showIndex);
  onSubmit('token-form', loadIndexes);
  loadIndexes();
}

const HELPERS = [byId, element, amount, onSubmit, callApi, ask, showStatus, showFailure, runner];
const PARTS = [hitItem, searchPanel, listPanel, stretches, spansPanel, setUpTabs];

export const SCRIPT = `${[...HELPERS, ...PARTS].join('\n')}\n(${startPage})();`;
