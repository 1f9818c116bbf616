import { byId, element } from './dom';
import type { Row } from './hit-pages';
import { link } from './state';
import { documentName, markedText } from './text';

/** The lines that have hits, under the names of their documents. */
export class HitList {
  private readonly groups = new Map<number, HTMLElement>();

  clear(): void {
    this.groups.clear();
    byId('hits').replaceChildren();
  }

  /** Gives the link of the first row. */
  add(rows: Row[]): HTMLElement | undefined {
    const links = rows.map((row) => {
      const place = {
        doc: String(row.document),
        line: String(row.line ?? ''),
        at: String(row.offset),
        length: String(row.length),
      };
      let group = this.groups.get(row.document);
      if (!group) {
        group = element('li', '', element('h2', '', link(place, '', documentName(row))));
        this.groups.set(row.document, group);
        byId('hits').append(group);
      }
      const label = link(place, '', row.label);
      group.append(element('div', 'line', label, element('bdi', '', markedText(row.bytes, row.marks))));
      return label;
    });
    return links[0];
  }
}
