// What the page shows is in its URL, so that a link can be shared and Back works.
import { element } from './dom';

const KEYS = [
  'index',
  'tab',
  'q',
  'ignoreCase',
  'regex',
  'dna',
  'mismatches',
  'doc',
  'line',
  'at',
  'length',
] as const;

/** The empty string stands for a default. */
export type State = Record<(typeof KEYS)[number], string>;

export const NO_DOCUMENT = { doc: '', line: '', at: '', length: '' };

let render = () => {};
let isTyping = false;
let shownIndex = '';

export function currentState(): State {
  const given = new URLSearchParams(location.search);
  return Object.fromEntries(KEYS.map((key) => [key, given.get(key) ?? ''])) as State;
}

/** Links name the index even where the URL has left it to the default. */
export function setShownIndex(name: string): void {
  shownIndex = name;
}

function urlWith(change: Partial<State>): string {
  const entries = Object.entries({ ...currentState(), index: shownIndex, ...change });
  return `?${new URLSearchParams(entries.filter(([, value]) => value !== ''))}`;
}

/** A run of keystrokes makes one entry in the history. */
export function navigate(change: Partial<State>, byTyping = false): void {
  const url = urlWith(change);
  if ((byTyping && isTyping) || url === location.search) history.replaceState(null, '', url);
  else history.pushState(null, '', url);
  isTyping = byTyping;
  render();
}

/** A real link, which can be copied or opened in a new tab. */
export function pointTo(anchor: HTMLAnchorElement, change: Partial<State>): HTMLAnchorElement {
  anchor.href = urlWith(change);
  anchor.onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    navigate(change);
  };
  return anchor;
}

export function link(change: Partial<State>, className: string, ...children: (Node | string)[]): HTMLElement {
  return pointTo(element('a', className, ...children), change);
}

export function onNavigation(action: () => void): void {
  render = action;
  addEventListener('popstate', () => {
    isTyping = false;
    render();
  });
}
