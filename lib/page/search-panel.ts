import type { SearchHit } from '../types';
import { ask } from './api';
import { byId, element, onSubmit } from './dom';
import type { Run } from './runner';
import { amount } from './status';

interface SearchPage {
  total: number;
  hits: SearchHit[];
  nextSkip: number | null;
}

function hitItem(hit: SearchHit): HTMLElement {
  const name = element('bdi', 'name', hit.name ?? `Document ${hit.document}`);
  const source = element('div', 'source', name, ` at byte ${hit.offset.toLocaleString('en')}`);
  return element('li', '', source, element('pre', '', hit.before, element('mark', '', hit.match), hit.after));
}

/** Returns a function that brings the panel up to date. */
export function searchPanel(run: Run): () => void {
  const [hits, more] = [byId('hits'), byId('more')];
  let nextSkip: number | null = null;
  const load = (skip: number) =>
    run(async (index, signal) => {
      const pattern = byId('pattern', HTMLInputElement).value;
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
