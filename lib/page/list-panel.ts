import { byId, element, onSubmit } from './dom';
import type { Run } from './runner';
import { amount } from './status';
import { withVisibleEdges } from './text';

const MOST_ROWS = 5000;

/** Returns a function that brings the panel up to date. */
export function listPanel(run: Run): () => void {
  const refresh = () =>
    run(async (client) => {
      const patterns = byId('list', HTMLTextAreaElement).value.split('\n').filter(Boolean);
      if (patterns.length === 0) return '';
      const { counts } = await client.ask('count', { patterns });
      const rows = patterns.slice(0, MOST_ROWS).map((pattern, i) => {
        const count = element('td', 'number', counts[i].toLocaleString('en'));
        return element(
          'tr',
          counts[i] > 0 ? '' : 'absent',
          element('td', '', withVisibleEdges(pattern)),
          count,
        );
      });
      byId('counts').replaceChildren(...rows);
      const found = counts.filter(Boolean).length.toLocaleString('en');
      const cut =
        patterns.length > MOST_ROWS ? `; the table shows the first ${amount(MOST_ROWS, 'row')}` : '';
      return `${found} of ${amount(patterns.length, 'pattern')} found${cut}`;
    });
  onSubmit('list-form', refresh);
  return refresh;
}
