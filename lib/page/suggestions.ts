// What the search panel offers besides hits: examples, what comes next, and another letter case.
import type { Client } from './api';
import { byId, element } from './dom';
import { link } from './state';
import { amount } from './status';
import { decode, shownText, withVisibleEdges } from './text';

const EXAMPLES = 6;
const SAMPLE_BYTES = 400;
const LONGEST_EXAMPLE = 20;
const BARS = 8;
const DNA_BAR_BYTES = 2;

/** The longest word near each of a few places that are spread over the index. */
function sampledWords(client: Client): Promise<string[]> {
  const samples = Array.from({ length: EXAMPLES }, async (_, i) => {
    const share = (i + 0.5) / EXAMPLES;
    const id = Math.floor(share * client.index.documents);
    const { length } = await client.info(id);
    const start = Math.floor(share * Math.max(0, length - SAMPLE_BYTES));
    const text = decode(await client.bytes(id, start, Math.min(length, start + SAMPLE_BYTES)));
    const words = text.match(/[\p{L}\p{M}\p{N}_]+/gu) ?? [];
    // The first and the last may be cut. DNA and some scripts have no short words.
    const whole = words.slice(1, -1).filter((word) => word.length <= LONGEST_EXAMPLE);
    const [longest = ''] = (whole.length > 0 ? whole : words).sort((a, b) => b.length - a.length);
    return [...longest].slice(0, LONGEST_EXAMPLE).join('');
  });
  return Promise.all(samples);
}

async function commonStrings(client: Client): Promise<string[]> {
  const { continuations } = await client.ask('continuations', { prefix: '', bytes: 6, limit: 20 });
  return continuations.map(({ text }) => text.trim()).filter(isTypable);
}

/** A search field holds no line end, and U+FFFD stands for other bytes than its own. */
const isTypable = (text: string) => !/[\r\n\ufffd]/.test(text);

export async function showExamples(client: Client): Promise<void> {
  const words = await (client.index.countOnly ? commonStrings : sampledWords)(client);
  const examples = [...new Set(words.filter(Boolean))].slice(0, EXAMPLES);
  byId('examples').replaceChildren('Try', ...examples.map((q) => link({ q }, '', shownText(q))));
  byId('examples').hidden = examples.length === 0;
}

export async function showNext(client: Client, prefix: string): Promise<void> {
  // A genome has no spaces, and so no words.
  const step = /^[ACGTN]{8,}$/i.test(prefix) ? { bytes: DNA_BAR_BYTES } : { words: 1 };
  const { continuations } = await client.ask('continuations', { prefix, limit: BARS, ...step });
  const bars = continuations.map(({ text, count }) => {
    const label = element('bdi', '', withVisibleEdges(text.replace(/\r?\n/g, '↵')));
    const parts = [label, element('span', 'number', count.toLocaleString('en'))];
    const bar = isTypable(text)
      ? link({ q: prefix + text }, 'bar', ...parts)
      : element('div', 'bar', ...parts);
    bar.style.setProperty('--share', `${(100 * count) / continuations[0].count}%`);
    return element('li', '', bar);
  });
  byId('next-bars').replaceChildren(...bars);
  byId('next').hidden = bars.length === 0;
}

export async function showCaseHint(client: Client, pattern: string, matching: object): Promise<void> {
  const { counts } = await client.ask('count', { patterns: [pattern], ...matching, ignoreCase: true });
  const text = `${amount(counts[0], 'match', 'matches')} in another letter case`;
  byId('case-hint').replaceChildren(link({ ignoreCase: '1' }, '', text));
  byId('case-hint').hidden = counts[0] === 0;
}
