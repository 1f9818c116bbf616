import type { Answers } from '../server/answers';
import { byId, element, onSubmit } from './dom';
import type { Run } from './runner';
import { link } from './state';
import { amount } from './status';
import { documentName, encode, markedText, mergeRanges, shownText } from './text';

type Span = Answers['overlap']['items'][number]['spans'][number];

const MOST_SPANS_SHOWN = 20;

function spanItem({ start, end, count, text, sources }: Span): HTMLElement {
  const places = sources.map((source) => {
    const place = {
      doc: String(source.document),
      line: '',
      at: String(source.offset),
      length: String(end - start),
    };
    return element(
      'div',
      '',
      link(place, '', documentName(source)),
      ` at byte ${source.offset.toLocaleString('en')}`,
    );
  });
  const summary = element('p', 'note', `${amount(count, 'time')} in the corpus`);
  return element('li', '', element('pre', '', shownText(text)), summary, ...places);
}

/** One mark may stand for several spans that overlap, each with a count of its own. */
function makeChoosable(mark: HTMLElement, spans: Span[]): void {
  Object.assign(mark, { tabIndex: 0, role: 'button', ariaPressed: 'false' });
  mark.addEventListener('click', () => {
    byId('marked-text').querySelector('[aria-pressed="true"]')?.setAttribute('aria-pressed', 'false');
    mark.ariaPressed = 'true';
    const rest = spans.length - MOST_SPANS_SHOWN;
    byId('stretch').replaceChildren(...spans.slice(0, MOST_SPANS_SHOWN).map(spanItem));
    if (rest > 0) byId('stretch').append(element('li', 'note', `and ${amount(rest, 'more span')}`));
    byId('stretch').firstElementChild?.scrollIntoView({ block: 'nearest' });
  });
  mark.addEventListener('keydown', (event) => {
    if (event.key !== 'Enter' && event.key !== ' ') return;
    event.preventDefault();
    mark.click();
  });
}

/** Returns a function that brings the panel up to date. */
export function spansPanel(run: Run): () => void {
  const refresh = () =>
    run(async (client) => {
      const text = byId('text', HTMLTextAreaElement).value;
      if (text === '') return '';
      const minLength = Number(byId('min-length', HTMLInputElement).value);
      // A browser turns every pasted line end into LF, so the other kind is tried too.
      const texts = text.includes('\n') ? [text, text.replaceAll('\n', '\r\n')] : [text];
      const { items } = await client.ask('overlap', { texts, minLength });
      const isCrlf =
        items[1]?.spans.some((span) => span.text.includes('\r\n')) &&
        items[1].length - items[1].covered < items[0].length - items[0].covered;
      const chosen = isCrlf ? 1 : 0;
      const bytes = encode(texts[chosen]);
      const found = mergeRanges(bytes, items[chosen].spans);
      byId('marked-text').replaceChildren(markedText(bytes, found));
      byId('stretch').replaceChildren();
      const marks = byId('marked-text').querySelectorAll('mark');
      for (const [i, { parts }] of found.entries()) makeChoosable(marks[i], parts);
      marks[0]?.click();
      const covered = found.reduce((sum, { start, end }) => sum + end - start, 0);
      const share = `${covered.toLocaleString('en')} of ${amount(bytes.length, 'byte')}`;
      const lineEnds = isCrlf ? ', with line ends read as CRLF, as the corpus has them' : '';
      return `${amount(found.length, 'stretch', 'stretches')} found in the corpus: ${share}${lineEnds}`;
    });
  onSubmit('spans-form', refresh);
  return refresh;
}
