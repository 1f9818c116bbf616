import { Client, type IndexSummary } from './api';
import { byId } from './dom';
import { showFailure, showStatus } from './status';

/** Fills in a panel and resolves to its status line. */
type Task = (client: Client) => Promise<string>;
export type Run = (task: Task) => Promise<void>;

/** Runs a panel's tasks. A new one cancels the last, so that a slow answer never replaces a newer one. */
export function runner(panel: string, chosen: () => IndexSummary | undefined): Run {
  let running = new AbortController();
  return async (task) => {
    running.abort();
    running = new AbortController();
    const { signal } = running;
    const index = chosen();
    if (!index) return;
    const results = byId(`${panel}-results`);
    results.ariaBusy = 'true';
    try {
      const status = await task(new Client(index, signal));
      if (signal.aborted) return;
      showStatus(`${panel}-status`, status);
      results.hidden = status === '';
    } catch (error) {
      if (signal.aborted) return;
      showFailure(`${panel}-status`, error);
      results.hidden = true;
    }
    results.ariaBusy = 'false';
  };
}
