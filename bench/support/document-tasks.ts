// Look-ups by name and merges, each for a fresh process. See tasks.ts.
import { createReadStream } from 'node:fs';
import type { Variant } from '../../lib/index';
import { library } from './library';
import { median, timed, timedAsync } from './measure';

const LOOK_UPS = 200;

const nameOf = (id: number): string => `shard-${id % 97}/record-${id}`;

function* records(count: number) {
  for (let id = 0; id < count; id++)
    yield { name: nameOf(id), text: `entry ${(id * 7919) % 1_000_003} of ${id}\n` };
}

interface Output {
  path: string;
  memory?: string;
  variant?: Variant;
}

export const DOCUMENT_TASKS = {
  /** Of a file as one document, or of so many short named records. */
  async directBuild({ source, ...options }: Output & { source: string | number }) {
    const corpus =
      typeof source === 'number' ? records(source) : createReadStream(source, { highWaterMark: 2 ** 20 });
    return { seconds: (await timedAsync(() => library().FmIndex.build(corpus, options))).seconds };
  },

  async merge({ input, ...options }: Output & { input: string }) {
    return { seconds: (await timedAsync(() => library().FmIndex.merge([input], options))).seconds };
  },

  /** In an index of records. Memory is that of the first look-up, mapped pages included. */
  async lookUps({ path }: { path: string }) {
    using index = await library().FmIndex.open(path);
    const lookUp = (id: number): number => {
      const { seconds, values } = timed(() => index.documentsNamed(nameOf(id)));
      if (values.join() !== `${id}`) throw new Error(`${nameOf(id)} was found at [${values}]`);
      return seconds;
    };
    const idleBytes = process.memoryUsage.rss();
    const firstSeconds = lookUp(index.stats.documents - 1);
    const addedBytes = process.memoryUsage.rss() - idleBytes;
    const later = Array.from({ length: LOOK_UPS }, (_, i) =>
      lookUp(Math.floor((i / LOOK_UPS) * index.stats.documents)),
    );
    return { firstSeconds, addedBytes, laterSeconds: median(later) };
  },
};
