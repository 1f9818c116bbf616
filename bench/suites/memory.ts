import { compiled } from '../support/compile';
import { run } from '../support/processes';
import { heading, printTable } from '../support/report';
import type { Workspace } from '../support/workspace';

const WORKING_SET_MEBIBYTES = [4, 16, 32, 128, 512];

interface Probe {
  dependent: number;
  prefetched: number;
  hugeShare: number;
}

/** The bound on any search that reads random cache lines. */
export async function reportMemorySpeed(workspace: Workspace): Promise<void> {
  const program = await compiled(workspace, 'memory-probe');
  const rows = [];
  for (const size of WORKING_SET_MEBIBYTES) {
    const small: Probe = JSON.parse(await run(program, [String(size), 'small']));
    const huge: Probe = JSON.parse(await run(program, [String(size), 'huge']));
    const hugeCells = huge.hugeShare >= 0.9 ? [huge.dependent, huge.prefetched] : ['not granted', ''];
    rows.push([`${size} MiB`, small.dependent, small.prefetched, ...hugeCells]);
  }
  heading(
    "The machine's memory",
    'Nanoseconds for each random cache line, from one run: in a single chain of dependent reads, ' +
      'and with 64 such chains taking turns and prefetching.',
  );
  printTable(
    ['Working set', 'Dependent', 'Prefetched', 'Dependent, huge pages', 'Prefetched, huge pages'],
    rows,
  );
}
