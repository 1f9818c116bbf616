import { byId } from './dom';
import { navigate } from './state';

/** Returns a function that shows a tab. The first is the default. */
export function setUpTabs(names: string[]): (name: string) => void {
  const select = (i: number) => navigate({ tab: i === 0 ? '' : names[i] });
  names.forEach((name, i) => {
    byId(`${name}-tab`).addEventListener('click', () => select(i));
    byId(`${name}-tab`).addEventListener('keydown', ({ key, altKey }) => {
      if (altKey || (key !== 'ArrowLeft' && key !== 'ArrowRight')) return;
      const next = (i + (key === 'ArrowRight' ? 1 : names.length - 1)) % names.length;
      select(next);
      byId(`${names[next]}-tab`).focus();
    });
  });
  return (wanted) => {
    const chosen = names.includes(wanted) ? wanted : names[0];
    for (const name of names) {
      byId(`${name}-tab`).setAttribute('aria-selected', String(name === chosen));
      byId(`${name}-panel`).hidden = name !== chosen;
    }
  };
}
