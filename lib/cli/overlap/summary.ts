import { counted } from '../output';
import type { CheckedItem } from './checking';

export const HISTOGRAM_BINS = 10;

export interface Thresholds {
  partly: number;
  mostly: number;
}

export type Verdict = 'clean' | 'partly' | 'mostly';

/** Only none and all are shown as 0% and 100%. */
export function percent(share: number): string {
  const shown = share > 0 && share < 1 ? Math.min(Math.max(share, 0.001), 0.999) : share;
  return `${(100 * shown).toFixed(1)}%`;
}

export function thresholdText(share: number): string {
  return `${Number((100 * share).toPrecision(12))}%`;
}

/** The totals of a run. */
export class Summary {
  readonly thresholds: Thresholds;
  readonly verdicts: Record<Verdict, number> = { clean: 0, partly: 0, mostly: 0 };
  /** Items that have a span, by tenths of their share. */
  readonly histogram: number[] = new Array(HISTOGRAM_BINS).fill(0);
  items = 0;
  itemsWithSpans = 0;
  /** Items that are shorter than a span can be. */
  shortItems = 0;
  bytes = 0;
  covered = 0;

  constructor(
    readonly minLength: number,
    thresholds: Thresholds,
  ) {
    this.thresholds = thresholds;
  }

  verdictOn(share: number): Verdict {
    if (share === 0 || share < this.thresholds.partly) return 'clean';
    return share < this.thresholds.mostly ? 'partly' : 'mostly';
  }

  add({ text, covered, share }: CheckedItem): void {
    this.items++;
    this.bytes += text.length;
    this.covered += covered;
    this.verdicts[this.verdictOn(share)]++;
    if (text.length < this.minLength) this.shortItems++;
    if (covered === 0) return;
    this.itemsWithSpans++;
    this.histogram[Math.min(HISTOGRAM_BINS - 1, Math.floor((HISTOGRAM_BINS * covered) / text.length))]++;
  }

  get verdictLine(): string {
    const [clean, partly, mostly] = Object.values(this.verdicts).map((count) =>
      count.toLocaleString('en-US'),
    );
    return (
      `${counted(this.items, 'item')}: ${clean} clean, ` +
      `${partly} partly covered (from ${thresholdText(this.thresholds.partly)}), ` +
      `${mostly} mostly covered (from ${thresholdText(this.thresholds.mostly)})`
    );
  }

  get sharingLine(): string {
    const verb = this.itemsWithSpans === 1 ? 'shares' : 'share';
    const sharing = `${counted(this.itemsWithSpans, 'item')} ${verb} ${counted(this.minLength, 'byte')} or more`;
    const covered = `${this.covered.toLocaleString('en-US')} of ${counted(this.bytes, 'byte')} covered`;
    const short = this.shortItems > 0 ? `; ${counted(this.shortItems, 'item')} too short to tell` : '';
    return `${sharing} with the corpus; ${covered}${short}`;
  }
}
