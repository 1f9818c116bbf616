// The HTML report: one page with no script, which loads nothing.
import type { FmIndex } from '../../fm-index';
import { formatByteSize } from '../../support/byte-size';
import { decodeStretch, wholeCharacters } from '../../support/characters';
import type { Hit } from '../../types';
import { counted, escapeText } from '../output';
import { REPORT_STYLE } from './report-style';
import { HISTOGRAM_BINS, percent, type Summary, thresholdText, type Verdict } from './summary';
import type { Excerpt, WorstItem } from './worst-items';

const CONTEXT_BYTES = 100;
const LONGEST_NAME = 300;
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

export interface Report {
  index: FmIndex;
  indexName: string;
  inputs: string[];
  summary: Summary;
  worst: WorstItem[];
  warnings: string[];
}

class Markup {
  constructor(readonly source: string) {}
}

type Content = string | number | Markup | Content[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(sourceOf).join('');
  if (typeof content === 'number') return content.toLocaleString('en-US');
  return escapeText(content).replace(/[&<>"']/g, (found) => `&#${found.charCodeAt(0)};`);
}

/** Every value is escaped unless it came from this tag, so users' text stays text. */
function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(String.raw({ raw: parts }, ...values.map(sourceOf)));
}

function shortened(name: string): string {
  return name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name;
}

function excerptView(excerpt: Excerpt): Content {
  return excerpt.map((piece) =>
    typeof piece === 'string' ? piece : html`<span class="gap">[${counted(piece, 'byte')} not shown]</span>`,
  );
}

function verdictsView({ verdicts, thresholds, items }: Summary): Markup {
  const card = (verdict: Verdict, title: string, range: string) =>
    html`<li class="${verdict}"><b>${verdicts[verdict]}</b> ${title}
<div class="faint">${range} · ${percent(verdicts[verdict] / Math.max(1, items))} of items</div></li>`;
  return html`<ul class="verdicts">${[
    card(
      'clean',
      'clean',
      thresholds.partly > 0 ? `under ${thresholdText(thresholds.partly)}` : 'nothing shared',
    ),
    card('partly', 'partly covered', `from ${thresholdText(thresholds.partly)}`),
    card('mostly', 'mostly covered', `from ${thresholdText(thresholds.mostly)}`),
  ]}</ul>`;
}

/** Items that share nothing are usually nearly all, so they get no bar: it would flatten the others. */
function histogramView(summary: Summary): Markup {
  const tallest = Math.max(1, ...summary.histogram);
  const rows = summary.histogram.map((count, bin) => {
    const label = `${(100 * bin) / HISTOGRAM_BINS}–${(100 * (bin + 1)) / HISTOGRAM_BINS}%`;
    const bar = html`<div class="bar" style="width: ${((100 * count) / tallest).toFixed(1)}%"></div>`;
    return html`<tr class="${summary.verdictOn((bin + 0.5) / HISTOGRAM_BINS)}"><th scope="row">${label}</th>
<td>${count}</td><td>${count > 0 ? bar : ''}</td></tr>`;
  });
  return html`<table><tr><th scope="row">nothing</th><td>${summary.items - summary.itemsWithSpans}</td><td></td></tr>
${rows}</table>`;
}

/** The whole characters on each side of a match. A character that it cuts counts as outside. */
function contextOf(index: FmIndex, { document, offset }: Hit, length: number): [string, string] {
  const size = index.document(document).length;
  const side = (edge: number, isBefore: boolean): string => {
    const from = Math.max(0, edge - CONTEXT_BYTES - 1);
    const bytes = index.extract(document, from, Math.min(size, edge + CONTEXT_BYTES + 1));
    if (isBefore) {
      const [matchStart] = wholeCharacters(bytes, edge - from, bytes.length);
      return (from > 0 ? '…' : '') + decodeStretch(bytes, from > 0 ? 1 : 0, matchStart);
    }
    const [, matchEnd] = wholeCharacters(bytes, 0, edge - from);
    const isCut = from + bytes.length < size;
    return decodeStretch(bytes, matchEnd, bytes.length - (isCut ? 1 : 0)) + (isCut ? '…' : '');
  };
  return [side(offset, true), side(offset + length, false)];
}

function spanView(index: FmIndex, span: WorstItem['spans'][number], isOpen: boolean): Markup {
  const { start, end, count, excerpt, sources } = span;
  const title = `Bytes ${sourceOf(start)} to ${sourceOf(end)} occur ${count === 1 ? 'once' : counted(count, 'time')} in the corpus`;
  if (sources.length === 0) return html`<p class="faint">${title}</p>`;
  const places = sources.map((source) => {
    const [before, after] = contextOf(index, source, end - start);
    const name = shortened(index.document(source.document).name ?? `document ${source.document}`);
    return html`<div class="source"><div class="faint"><bdi>${name}</bdi>, at byte ${source.offset}</div>
<p class="text">${before}<mark>${excerptView(excerpt)}</mark>${after}</p></div>`;
  });
  return html`<details${isOpen ? html` open` : ''}><summary>${title}</summary>${places}</details>`;
}

function itemView({ index, summary }: Report, item: WorstItem): Markup {
  const text = item.passages.map(({ isShared, excerpt }) =>
    isShared ? html`<mark>${excerptView(excerpt)}</mark>` : excerptView(excerpt),
  );
  const shown = item.spanCount > item.spans.length ? `; the ${item.spans.length} longest are below` : '';
  return html`<article class="${summary.verdictOn(item.share)}">
<h3><span class="share">${percent(item.share)}</span> <bdi>${shortened(item.name)}</bdi></h3>
<p class="faint">${item.covered} of ${counted(item.length, 'byte')}, in ${counted(item.spanCount, 'span')}${shown}</p>
<p class="text">${text}</p>
${item.spans.map((span, i) => spanView(index, span, i === 0))}
</article>
`;
}

function worstView(report: Report): Content {
  const { worst, summary, index } = report;
  if (worst.length === 0) return '';
  const which = worst.length < summary.itemsWithSpans ? `The first ${worst.length}, by` : 'By';
  const sources = index.stats.countOnly ? ' The index is count-only, so there are no sources.' : '';
  return html`<h2>Most covered items</h2>
<p class="faint">${which} share covered. What the corpus has is <mark>marked</mark>.${sources}</p>
${worst.map((item) => itemView(report, item))}`;
}

export function reportPage(report: Report): string {
  const { index, indexName, inputs, summary, warnings } = report;
  const { documents, textBytes } = index.stats;
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${new Markup(POLICY)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Overlap with ${indexName}</title>
<style>${new Markup(REPORT_STYLE)}</style>
<h1>Overlap with <bdi>${indexName}</bdi></h1>
<p class="faint">${counted(summary.items, 'item')} from <bdi>${shortened(inputs.map((path) => (path === '-' ? 'standard input' : path)).join(', '))}</bdi>, against
${counted(documents, 'document')} with ${formatByteSize(textBytes)} of text</p>
${warnings.map((warning) => html`<p class="warning">Warning: ${warning}</p>`)}
${verdictsView(summary)}
<p>${summary.sharingLine}.</p>
<h2>Items by share covered</h2>
${histogramView(summary)}
${worstView(report)}
</html>
`.source;
}
