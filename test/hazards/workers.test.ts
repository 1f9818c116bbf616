import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { program, runChild } from '../support/child';
import { naiveCount } from '../support/oracle';
import { scratchFolder } from '../support/scratch';
import { wordyText } from '../support/texts';

const TEXT = wordyText(200_000);

function textFile() {
  const input = join(scratchFolder(), 'text');
  writeFileSync(input, TEXT);
  return input;
}

/** Stops one worker after another, each a little later in its work, and then uses the addon itself. */
const TERMINATOR = `
  for (let round = 0; round < data.rounds; round++) {
    const worker = new Worker(data.worker, { eval: true });
    await require('node:events').once(worker, 'message');
    await sleep(round * round * data.pace);
    await worker.terminate();
  }
  return (await FmIndex.build('banana')).count('ana');`;

test('eight workers at once build indexes, and query one file', async () => {
  const path = join(scratchFolder(), 'a.fmi');
  (await FmIndex.build(TEXT, { path })).close();
  const patterns = Array.from({ length: 50 }, (_, i) =>
    TEXT.toString('latin1', 100 * i, 100 * i + 1 + (i % 9)),
  );
  const worker = program(
    `const own = await FmIndex.build(fs.readFileSync(data.input), { variant: 'fixed-block-rrr' });
    const mapped = await FmIndex.open(data.path);
    parentPort.postMessage([[...own.countMany(data.patterns)], [...(await mapped.countManyAsync(data.patterns))]]);`,
    { path, patterns, input: textFile() },
  );
  const body = `
    const answerOf = async (worker) => (await require('node:events').once(worker, 'message'))[0];
    return Promise.all(Array.from({ length: 8 }, () => answerOf(new Worker(data.worker, { eval: true }))));`;
  const counts = patterns.map((pattern) => naiveCount([TEXT], Buffer.from(pattern)));
  expect(await runChild(body, { data: { worker } })).toEqual(Array(8).fill([counts, counts]));
});

test('worker.terminate during builds and appends leaves a whole index that can be written again', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'a.fmi');
  (await FmIndex.build(TEXT, { path })).close();
  const worker = program(
    `const text = fs.readFileSync(data.input);
    parentPort.postMessage('started');
    for (;;) {
      const appending = FmIndex.append(data.path, text).then((index) => index.close());
      await Promise.all([appending, FmIndex.build(text, { variant: 'affmi' })]);
    }`,
    { path, input: textFile() },
  );
  expect(await runChild(TERMINATOR, { data: { worker, rounds: 12, pace: 1.5 } })).toBe(2);
  using index = await FmIndex.append(path, TEXT);
  await index.verify();
  expect(index.count('e ')).toBe(index.stats.documents * naiveCount([TEXT], Buffer.from('e ')));
  expect(readdirSync(folder)).toEqual(['a.fmi']);
});

test('worker.terminate during queries that succeed, fail and would take minutes', async () => {
  const worker = program(`
    const index = await FmIndex.build('banana'.repeat(1000));
    const slow = await FmIndex.build('ab'.repeat(100_000), { sampleRate: 2 ** 20 });
    const bytes = index.toBytes();
    bytes[bytes.length >> 2] ^= 1;
    const damaged = FmIndex.fromBytes(bytes);
    const repeat = async (call) => { for (;;) await outcomeOf(call); };
    slow.locateAsync('a');
    for (let i = 0; i < 4; i++) {
      repeat(() => index.countManyAsync(['ana', 'b']));
      repeat(() => index.searchAsync('ana').then(() => index.locate('an')));
      repeat(() => damaged.verify().finally(() => damaged.locate('an')));
    }
    parentPort.postMessage('started');`);
  expect(await runChild(TERMINATOR, { data: { worker, rounds: 20, pace: 0.1 } })).toBe(2);
});

test('process.exit in a worker, and in the main thread while a worker builds', async () => {
  const building = `FmIndex.build(fs.readFileSync(data.input).toString().repeat(20), {
    onProgress: ({ phase }) => phase === 'sort' && setImmediate(stop),
  });`;
  const input = textFile();
  const quitter = program(`const stop = () => process.exit(5); ${building}`, { input });
  const stayer = program(`const stop = () => parentPort.postMessage('sorting'); ${building}`, { input });
  const body = `
    const { once } = require('node:events');
    say((await once(new Worker(data.quitter, { eval: true }), 'exit'))[0]);
    await once(new Worker(data.stayer, { eval: true }), 'message');
    process.exit(0);`;
  expect(await runChild(body, { data: { quitter, stayer } })).toBe(5);
});
