import { type Client, Refusal } from './api';
import { byId, onSubmit } from './dom';
import { HitList } from './hit-list';
import { linePage, type PageSource, snippetPage } from './hit-pages';
import type { Run } from './runner';
import { navigate, type State } from './state';
import { amount } from './status';
import { showCaseHint, showExamples, showNext } from './suggestions';

const SWITCHES = { ignoreCase: 'ignore-case', regex: 'regex', dna: 'dna' } as const;
/** Putting more hits than this in order, and counting their documents, is too slow to do at each keystroke. */
const MOST_ORDERED_HITS = 200_000;

/** The options that the state turns on, as the API names them. */
function matchingOf({ ignoreCase, regex, dna, mismatches }: State) {
  return {
    ...(ignoreCase && { ignoreCase: true }),
    ...(regex && { regex: true }),
    ...(!regex && dna && { dna: true }),
    ...(!regex && Number(mismatches) > 0 && { mismatches: Number(mismatches) }),
  };
}

function showControls(state: State): void {
  const field = byId('pattern', HTMLInputElement);
  // Setting it would move the caret, and break off an input method's composition.
  if (field.value !== state.q) field.value = state.q;
  for (const [key, id] of Object.entries(SWITCHES))
    byId(id, HTMLInputElement).checked = state[key as keyof State] !== '';
  byId('mismatches', HTMLSelectElement).value = state.mismatches || '0';
  byId('dna', HTMLInputElement).disabled = byId('mismatches', HTMLSelectElement).disabled =
    state.regex !== '';
}

function listenToControls(): void {
  const field = byId('pattern', HTMLInputElement);
  const mismatches = byId('mismatches', HTMLSelectElement);
  field.addEventListener('input', () => navigate({ q: field.value }, true));
  mismatches.addEventListener('change', () => navigate({ mismatches: mismatches.value.replace('0', '') }));
  for (const [key, id] of Object.entries(SWITCHES))
    byId(id).addEventListener('change', () =>
      navigate({ [key]: byId(id, HTMLInputElement).checked ? '1' : '' }),
    );
}

/** The hits stand without the extras, so a failure of one only leaves it out. */
const optional = <T>(extra: Promise<T>) => extra.catch(() => undefined);

/** Returns a function that brings the panel up to date. */
export function searchPanel(run: Run): (state: State) => void {
  const list = new HitList();
  const more = byId('more');
  let shown = '';
  let loadMore = () => {};

  async function showHits(client: Client, query: object, sources: PageSource[], status: () => string) {
    const load = async (from: Client, skip: number) => {
      const { rows, nextSkip } = await sources[0](from, query, skip);
      if (skip === 0) list.clear();
      const first = list.add(rows);
      if (skip > 0) first?.focus();
      more.hidden = nextSkip === null;
      loadMore = () => nextSkip !== null && run((next) => load(next, nextSkip).then(status));
      return rows.length;
    };
    // Lines may be too long to send, and a match may lie in no single line.
    const loaded = await load(client, 0).catch((error) => {
      if (error instanceof Refusal && error.status === 413 && sources.length > 1) return 0;
      throw error;
    });
    if (loaded === 0 && sources.length > 1) {
      sources.shift();
      await load(client, 0);
    }
    byId('search-note').hidden = sources[0] === linePage || more.hidden;
  }

  async function search(client: Client, state: State): Promise<string> {
    const started = performance.now();
    const pattern = state.q;
    const matching = matchingOf(state);
    const isExact = Object.keys(matching).length === 0;
    const [total] = (await client.ask('count', { patterns: [pattern], ...matching })).counts;
    let status = amount(total, 'match', 'matches');
    if (total === 0 && !state.ignoreCase && !matching.dna) optional(showCaseHint(client, pattern, matching));
    if (total > 0 && isExact)
      showNext(client, pattern).catch(() => {
        if (!client.signal.aborted) byId('next').hidden = true;
      });
    else byId('next').hidden = true;

    if (total === 0 || client.index.countOnly) {
      list.clear();
      more.hidden = byId('search-note').hidden = true;
      if (client.index.countOnly) status += '. This index is count-only, so it has no snippets.';
    } else {
      const query = { pattern, ...matching };
      const isOrdered = total <= MOST_ORDERED_HITS;
      const sources = isOrdered && !matching.dna ? [linePage, snippetPage] : [snippetPage];
      const [, found] = await Promise.all([
        showHits(client, query, sources, () => status),
        isOrdered && optional(client.ask('find', { ...query, limit: 1 })),
      ]);
      if (found) status += ` in ${amount(found.total, 'document')}`;
    }
    client.signal.throwIfAborted();
    byId('timing').textContent = `${Math.ceil(performance.now() - started).toLocaleString('en')} ms`;
    return status;
  }

  listenToControls();
  more.addEventListener('click', () => loadMore());
  onSubmit('search-form', () => {
    shown = '';
    navigate({});
  });
  return (state) => {
    showControls(state);
    const wanted = JSON.stringify([state.index, state.q, matchingOf(state)]);
    if (wanted === shown) return;
    shown = wanted;
    loadMore = () => {};
    byId('timing').textContent = '';
    byId('case-hint').hidden = byId('examples').hidden = true;
    run(async (client) => {
      if (state.q !== '') return search(client, state);
      optional(showExamples(client));
      return '';
    });
  };
}
