import { cpus, machine, release, totalmem, type } from 'node:os';
import type { FmIndex } from '../../lib/index';
import { formatByteSize } from '../../lib/support/byte-size';
import { geometricMean } from './measure';

/** Three significant digits, but never fewer than the whole part has. */
export function figure(value: number): string {
  return value >= 99.95 ? Math.round(value).toLocaleString('en-US') : value.toPrecision(3);
}

export const times = (ratio: number) => `${figure(ratio)}x`;
export const megabytes = (bytes: number) => `${figure(bytes / 1e6)} MB`;
export const bitsPerByte = (indexBytes: number, textBytes: number) => (8 * indexBytes) / textBytes;

export function paragraph(text: string): void {
  console.log(`${text}\n`);
}

export function heading(title: string, explanation: string): void {
  paragraph(`### ${title}`);
  paragraph(explanation);
}

export function printMachine(kernel: FmIndex['stats']['kernel'], rounds: number): void {
  paragraph(
    `${cpus()[0]?.model} (${machine()}), ${cpus().length} cores, ${formatByteSize(totalmem())} of memory, ` +
      `${type()} ${release().split('-')[0]}, Node ${process.versions.node}, kernel \`${kernel}\`. ` +
      'The peers are compiled with `-O3 -march=native -DNDEBUG`. ' +
      `Times are medians of ${rounds} ${rounds === 1 ? 'round' : 'rounds'} unless stated, ` +
      'and each ratio compares times of the same run. A run fails if any answers disagree.',
  );
}

/** Numbers are formatted by `figure`. All columns but the first are aligned right. */
export function printTable(header: readonly string[], rows: readonly (string | number)[][]): void {
  const line = (cells: readonly (string | number)[]) =>
    `| ${cells.map((cell) => (typeof cell === 'number' ? figure(cell) : cell.replaceAll('|', '\\|'))).join(' | ')} |`;
  const alignment = header.map((_, column) => (column === 0 ? '---' : '---:'));
  paragraph([header, alignment, ...rows].map(line).join('\n'));
}

export interface Row<Result> {
  label: string;
  value: (result: Result) => number;
  /** Shown as a factor, and with its geometric mean. */
  ratio?: boolean;
}

/** A table with a column for each corpus. */
export function printByCorpus<Result extends { corpus: { name: string } }>(
  results: readonly Result[],
  rows: readonly Row<Result>[],
): void {
  const withMean = results.length > 1;
  printTable(
    ['', ...results.map((result) => result.corpus.name), ...(withMean ? ['geometric mean'] : [])],
    rows.map(({ label, value, ratio }) => {
      const values = results.map(value);
      const mean = ratio ? `**${times(geometricMean(values))}**` : '';
      return [label, ...values.map(ratio ? times : figure), ...(withMean ? [mean] : [])];
    }),
  );
}
