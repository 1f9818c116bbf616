import { FmIndexError } from '../../errors';
import { type FmIndex, filesOf } from '../../fm-index';
import { type OverlapOptions, overlapRequest } from '../../query/overlap';
import { inputProgressOf } from '../../support/input-progress';
import { checkThreads } from '../../support/validate';
import type { Progress } from '../../types';
import { readCorpus } from '../build';
import type { InputFlags } from '../input-options';
import { counted, tell, warn } from '../output';
import { ProgressBar } from '../progress-bar';
import { type CheckedItem, checkItems } from './checking';
import { printItems } from './item-output';
import { LineEnds } from './line-ends';
import { reportPage } from './report';
import { checkReportPath, writeReport } from './report-file';
import { Summary, type Thresholds, thresholdText } from './summary';
import { keepIfWorst, type WorstItem } from './worst-items';

const MOST_REPORTED_WARNINGS = 20;

export interface OverlapFlags extends InputFlags, Omit<OverlapOptions, 'signal'>, Thresholds {
  failOver?: number;
  html?: string;
  json?: boolean;
}

function progressOf(documents: unknown, startedAt: number): Progress {
  const { done = 0, total } = inputProgressOf(documents) ?? {};
  const seconds = (performance.now() - startedAt) / 1000;
  const secondsLeft =
    total && done > 0 && seconds > 1 ? (seconds * Math.max(0, total - done)) / done : undefined;
  return { phase: 'read', bytes: done, totalBytes: total, secondsLeft };
}

/** One run of the command. */
export class OverlapRun {
  readonly #bar = new ProgressBar();
  readonly #lineEnds = new LineEnds();
  readonly #worst: WorstItem[] = [];
  readonly #warnings: string[] = [];
  #itemsOver = 0;
  #isOutputClosed = false;

  constructor(
    private readonly index: FmIndex,
    private readonly indexName: string,
    private readonly inputs: string[],
    private readonly flags: OverlapFlags,
  ) {}

  async run(): Promise<void> {
    const { index, indexName, inputs, flags } = this;
    const { html, failOver, filesFrom } = flags;
    if (html !== undefined) await checkReportPath(html, [indexName, ...inputs]);
    const summary = await this.#check().finally(() => this.#bar.clear());
    if (summary.items === 0) {
      // The command before a pipe may have failed, and a check of nothing must not pass.
      if (failOver !== undefined) throw new FmIndexError('ERR_INPUT', 'the input holds no items to check');
      this.#warn('the input holds no items');
    }
    const mismatch = this.#lineEnds.warningFor(index);
    if (mismatch !== undefined) {
      warn(mismatch);
      this.#warnings.unshift(mismatch);
    }
    tell(summary.verdictLine);
    tell(summary.sharingLine);
    if (html !== undefined) {
      const named = filesFrom === undefined ? inputs : [...inputs, filesFrom];
      const found = { summary, worst: this.#worst, warnings: this.#warnings };
      await writeReport(html, reportPage({ index, indexName, inputs: named, ...found }));
    }
    if (failOver === undefined || this.#itemsOver === 0) return;
    tell(`blockfm: ${counted(this.#itemsOver, 'item')} covered by more than ${thresholdText(failOver)}`);
    process.exitCode = 1;
  }

  async #check(): Promise<Summary> {
    const { flags } = this;
    const files = filesOf(this.index);
    const request = overlapRequest(files, flags);
    const threads = checkThreads(flags.threads);
    const summary = new Summary(request.minLength, flags);
    const documents = await readCorpus(this.inputs, flags, (message) => this.#warn(message), {});
    const startedAt = performance.now();
    await checkItems(files, documents, request, threads, async (items) => {
      for (const item of items) {
        summary.add(item);
        this.#lineEnds.add(item.text);
        if (flags.html !== undefined) keepIfWorst(this.#worst, item);
        if (flags.failOver !== undefined && item.share > flags.failOver) this.#itemsOver++;
      }
      await this.#print(items);
      this.#bar.update(progressOf(documents, startedAt));
    });
    return summary;
  }

  async #print(items: CheckedItem[]): Promise<void> {
    if (this.#isOutputClosed) return;
    if (process.stdout.isTTY) this.#bar.clear();
    const { json = false, failOver, html } = this.flags;
    await printItems(filesOf(this.index), items, json).catch((error: NodeJS.ErrnoException) => {
      // `| head` must not pass a check that would fail, nor lose the report.
      if (error.code !== 'EPIPE' || (failOver === undefined && html === undefined)) throw error;
      this.#isOutputClosed = true;
    });
  }

  #warn(message: string): void {
    this.#bar.clear();
    warn(message);
    if (this.#warnings.length < MOST_REPORTED_WARNINGS) this.#warnings.push(message);
  }
}
