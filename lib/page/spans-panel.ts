import type { SharedSpan } from '../types';
import { ask } from './api';
import { byId, element, onSubmit } from './dom';
import type { Run } from './runner';
import { amount } from './status';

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

/** Returns a function that brings the panel up to date. */
export function spansPanel(run: Run): () => void {
  const refresh = () =>
    run(async (index, signal) => {
      const text = byId('text', HTMLTextAreaElement).value;
      if (text === '') return '';
      const minLength = Number(byId('min-length', HTMLInputElement).value);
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
