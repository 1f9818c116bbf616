import { join } from 'node:path';
import type { Variant } from '../../lib/index';
import { fileDigest } from '../support/build-tasks';
import { median } from '../support/measure';
import { note } from '../support/processes';
import { figure, heading, megabytes, printTable, times } from '../support/report';
import type { Session } from '../support/session';
import { inFreshProcess } from '../support/tasks';

const RECORDS = 10_000_000;
const RECORDS_MEMORY = '1G';

async function mergeAgainstBuild(
  title: string,
  source: string | number,
  path: string,
  options: { memory?: string; variant?: Variant } = {},
) {
  note(`Building and merging ${title}`);
  const merged = `${path}.merged`;
  const build = await inFreshProcess('directBuild', { source, path, ...options });
  const merge = await inFreshProcess('merge', { input: path, path: merged, ...options });
  if ((await fileDigest(path)) !== (await fileDigest(merged)))
    throw new Error(`The merge of ${title} differs from its direct build`);
  const peaks = [build, merge].map(({ peakBytes }) => megabytes(peakBytes));
  return [title, build.seconds, merge.seconds, times(merge.seconds / build.seconds), ...peaks];
}

export async function documentsSuite(session: Session): Promise<void> {
  const path = join(session.scratch, 'documents.fmi');
  const rows = [];
  for (const corpus of await session.corpora(['english', 'dna', 'sources'])) {
    for (const variant of ['fixed-block', 'fixed-block-rrr'] as const)
      rows.push(await mergeAgainstBuild(`${corpus.name}, ${variant}`, corpus.path, path, { variant }));
  }
  const title = `${figure(RECORDS)} named records, within ${RECORDS_MEMORY}`;
  rows.push(await mergeAgainstBuild(title, RECORDS, path, { memory: RECORDS_MEMORY }));
  heading(
    'Merging against a direct build',
    'Seconds of one run each, in a fresh process on every core. The files are equal.',
  );
  printTable(['Input', 'Build', 'Merge', 'Time', "Build's peak", "Merge's peak"], rows);

  const runs = [];
  for (let round = 0; round < session.rounds; round++) runs.push(await inFreshProcess('lookUps', { path }));
  heading(
    `Looking up a name among ${figure(RECORDS)} documents`,
    '`documentsNamed` in a fresh process, with the file cached.',
  );
  printTable(
    ['', 'Median'],
    [
      ['First look-up, ms', 1000 * median(runs.map((run) => run.firstSeconds))],
      ['Later ones, ms', 1000 * median(runs.map((run) => run.laterSeconds))],
      ['Memory that the first adds, with mapped pages', megabytes(median(runs.map((run) => run.addedBytes)))],
    ],
  );
}
