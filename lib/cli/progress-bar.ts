import { formatByteSize } from '../support/byte-size';
import type { Progress } from '../types';

const BAR_CELLS = 24;
const REDRAW_MILLISECONDS = 100;
const PHASES = { read: 'reading', rank: 'ranking', sort: 'sorting', write: 'writing' };

export function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

/** How far the whole build is, or while that is unknown, the phase. */
function figuresOf({ bytes, totalBytes, secondsLeft, whole }: Progress): {
  share?: number;
  amount: string;
  secondsLeft?: number;
} {
  if (whole) return { ...whole, amount: `of ${formatByteSize(whole.totalBytes)}` };
  if (!totalBytes) return { amount: formatByteSize(bytes) };
  const amount = ` ${formatByteSize(bytes)} of ${formatByteSize(totalBytes)}`;
  return { share: Math.min(1, bytes / totalBytes), amount, secondsLeft };
}

/** Shorter than `columns`, since a line that wraps cannot be drawn over. The bar gives way first. */
export function progressLine(progress: Progress, columns: number): string {
  const { phase } = progress;
  const { share, amount, secondsLeft } = figuresOf(progress);
  let figures = amount;
  let bar = '';
  if (share !== undefined) {
    figures = `${Math.floor(100 * share)}%`.padStart(4).concat(` ${amount}`);
    bar = `[${'#'.repeat(Math.floor(share * BAR_CELLS)).padEnd(BAR_CELLS, '-')}] `;
  }
  if (secondsLeft !== undefined) figures += `  ${formatDuration(secondsLeft)} left`;
  const line = `${PHASES[phase]} ${bar}${figures}`;
  return line.length < columns ? line : `${PHASES[phase]} ${figures}`.slice(0, columns - 1);
}

/** One line on stderr that is drawn over, where stderr is a terminal. */
export class ProgressBar {
  readonly #enabled = process.stderr.isTTY && process.env.TERM !== 'dumb';
  #shownPhase: Progress['phase'] | undefined;
  #drawnAt = 0;

  update(progress: Progress): void {
    if (!this.#enabled) return;
    if (progress.phase === this.#shownPhase && performance.now() - this.#drawnAt < REDRAW_MILLISECONDS)
      return;
    this.#shownPhase = progress.phase;
    this.#drawnAt = performance.now();
    process.stderr.write(`\r${progressLine(progress, process.stderr.columns || 80)}\x1b[K`);
  }

  clear(): void {
    if (this.#shownPhase !== undefined) process.stderr.write('\r\x1b[K');
    this.#shownPhase = undefined;
  }
}
