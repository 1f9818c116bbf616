// Shows text that is not ours. Characters that are invisible, or would reorder what follows, are spelt out.
import { element } from './dom';

const HIDDEN = /((?![\n\t])[\p{Cc}\p{Bidi_Control}\u2028\u2029])/gu;

const spelling = (character: string) =>
  `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;

export const decode = (bytes: Uint8Array) => new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
export const encode = (text: string) => new TextEncoder().encode(text);
export const isInsideCharacter = (bytes: Uint8Array, at: number) => (bytes[at] & 0xc0) === 0x80;

/** For a place that takes no markup. */
export function plainText(text: string): string {
  return text.replace(HIDDEN, (character) => `<${spelling(character)}>`);
}

export function shownText(text: string): DocumentFragment {
  const fragment = document.createDocumentFragment();
  for (const [i, part] of text.replaceAll('\r\n', '\n').split(HIDDEN).entries())
    fragment.append(i % 2 === 0 ? part : element('span', 'control', spelling(part)));
  return fragment;
}

/** Also marks the spaces at either end, which change a count but cannot be seen. */
export function withVisibleEdges(text: string): DocumentFragment {
  const start = text.length - text.trimStart().length;
  const end = Math.max(start, text.trimEnd().length);
  const marked = (spaces: string) => [...spaces].map((space) => element('span', 'space', space));
  const fragment = shownText(text.slice(start, end));
  fragment.prepend(...marked(text.slice(0, start)));
  fragment.append(...marked(text.slice(end)));
  return fragment;
}

export function documentName({ document, name }: { document: number; name: string | null }): HTMLElement {
  return element('bdi', 'name', shownText(name || `Document ${document}`));
}

export interface Range {
  start: number;
  end: number;
}

/** Ranges count bytes and may overlap. Marks must not overlap, and must hold whole characters. */
export function mergeRanges<Part extends Range>(
  bytes: Uint8Array,
  parts: Part[],
): (Range & { parts: Part[] })[] {
  const merged: (Range & { parts: Part[] })[] = [];
  for (const part of parts) {
    let { start, end } = part;
    while (isInsideCharacter(bytes, start)) start++;
    while (end > start && isInsideCharacter(bytes, end)) end--;
    const last = merged.at(-1);
    if (last && start <= last.end) {
      last.end = Math.max(last.end, end);
      last.parts.push(part);
    } else if (start < end) merged.push({ start, end, parts: [part] });
  }
  return merged;
}

/** The ranges are sorted and apart. */
export function markedText(bytes: Uint8Array, ranges: Range[]): DocumentFragment {
  const part = (start: number, end?: number) => shownText(decode(bytes.subarray(start, end)));
  const fragment = document.createDocumentFragment();
  let at = 0;
  for (const { start, end } of ranges) {
    fragment.append(part(at, start), element('mark', '', part(start, end)));
    at = end;
  }
  fragment.append(part(at));
  return fragment;
}
