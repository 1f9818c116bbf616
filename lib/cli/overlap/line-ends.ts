import type { FmIndex } from '../../fm-index';

const LF = 10;
const CR = 13;

function styleOf(lineFeeds: number, afterReturns: number): 'LF' | 'CRLF' | undefined {
  if (lineFeeds === 0) return undefined;
  return 2 * afterReturns > lineFeeds ? 'CRLF' : 'LF';
}

/** Matching is by byte, so line ends of another kind cut every span at the end of its line. */
export class LineEnds {
  #lineFeeds = 0;
  #afterReturns = 0;

  add(text: Buffer): void {
    for (let at = text.indexOf(LF); at >= 0; at = text.indexOf(LF, at + 1)) {
      this.#lineFeeds++;
      if (text[at - 1] === CR) this.#afterReturns++;
    }
  }

  /** Compares the commoner kind on each side. */
  warningFor(index: FmIndex): string | undefined {
    const items = styleOf(this.#lineFeeds, this.#afterReturns);
    const corpus = styleOf(index.count('\n'), index.count('\r\n'));
    if (items === undefined || corpus === undefined || items === corpus) return undefined;
    return (
      `the items end their lines with ${items} and the corpus with ${corpus}, so copied text that runs over ` +
      'a line end is missed; convert one to match the other'
    );
  }
}
