import { byId } from './dom';

export function setUpTabs(names: string[]): void {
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
