import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { FmIndex, readDocuments } from '../../lib';
import { native } from '../../lib/addon/binding';
import { MemoryBudget } from '../../lib/build/budget';
import { Forecast } from '../../lib/build/forecast';
import { scratchFolder } from '../support/scratch';
import { wordyText } from '../support/texts';

vi.mock('node:os', async (original) => ({ ...(await original()), availableParallelism: () => 2 }));

afterEach(() => vi.restoreAllMocks());

const MIB = 2 ** 20;
const TEXT = wordyText(3 * MIB);

const cutEvery = (symbols) => vi.spyOn(MemoryBudget.prototype, 'chunkCapacity').mockReturnValue(symbols);

async function eventsOf(corpus, threads = 1) {
  const events = [];
  (await FmIndex.build(corpus, { threads, onProgress: (progress) => events.push(progress) })).close();
  return events;
}

describe('the estimate for the whole build', () => {
  test.each([1, 2])('rises through all chunks to the end, on %i threads', async (threads) => {
    cutEvery(MIB);
    const wholes = (await eventsOf(TEXT, threads)).map(({ whole }) => whole);
    const shares = wholes.map(({ share }) => share);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(wholes[0]).toMatchObject({ share: 0, totalBytes: TEXT.length });
    expect(wholes[0].secondsLeft).toBeGreaterThan(0);
    expect(wholes.at(-1)).toEqual({ share: 1, totalBytes: TEXT.length, secondsLeft: 0 });
  });

  test.each([
    ['a.txt', TEXT],
    ['a.txt.gz', gzipSync(TEXT, { level: 1 })],
  ])('is there while %s is read', async (name, bytes) => {
    const path = join(scratchFolder(), name);
    writeFileSync(path, bytes);
    cutEvery(MIB);
    const events = await eventsOf(readDocuments([path]));
    const midway = events.find(({ phase, bytes }) => phase === 'read' && bytes > 0);
    expect(midway.bytes).toBeLessThan(TEXT.length);
    expect(midway.totalBytes).toBeGreaterThanOrEqual(midway.bytes);
    expect(midway.whole.secondsLeft).toBeGreaterThan(0);
    expect(events.at(-1).whole).toEqual({ share: 1, totalBytes: TEXT.length, secondsLeft: 0 });
  });

  test('waits for the end of a stream', async () => {
    const events = await eventsOf(['a', 'b'].values());
    expect(events[0]).toMatchObject({ phase: 'read', totalBytes: undefined, whole: undefined });
    expect(events.at(-1).whole).toMatchObject({ share: 1, totalBytes: 2 });
  });

  test('counts the chunks to come, at the pace measured', () => {
    const chunk = 2 ** 40;
    const forecast = new Forecast(1, 1, () => chunk);
    forecast.hold(chunk);
    forecast.record('read', chunk, 10);
    forecast.beginMerge(chunk, false);
    forecast.record('sort', chunk, 100);
    forecast.record('write', chunk / 2, 10);
    forecast.record('rank', chunk, 200);
    // Two more chunks to read, rank and sort. Half a chunk's rows to write, then those of two and of three.
    expect(forecast.estimate(2 * chunk).secondsLeft).toBeCloseTo(2 * (10 + 200 + 100) + 5.5 * 20, -1);
  });
});

describe('reading beside a merge', () => {
  test('goes on while a chunk is sorted', async () => {
    cutEvery(MIB);
    let sortMayStart = () => {};
    const gate = new Promise<void>((resolve) => {
      sortMayStart = resolve;
    });
    const { sortChunk } = native;
    vi.spyOn(native, 'sortChunk').mockImplementation((...job) => gate.then(() => sortChunk(...job)));
    async function* pieces() {
      yield TEXT.subarray(0, 2.5 * MIB);
      sortMayStart();
    }
    using index = await FmIndex.build([{ text: pieces() }], { threads: 2 });
    expect(index.stats.textBytes).toBe(2.5 * MIB);
  });

  test('ends with the failure of the merge, though its source is stalled', async () => {
    cutEvery(MIB);
    const failure = new Error('from the sort');
    vi.spyOn(native, 'sortChunk').mockRejectedValue(failure);
    async function* pieces() {
      yield TEXT.subarray(0, 2.5 * MIB);
      await new Promise(() => {});
    }
    await expect(FmIndex.build([{ text: pieces() }], { threads: 2 })).rejects.toBe(failure);
  });

  test('takes only the room that the budget leaves', () => {
    const shape = { variant: 'fixed-block', superblockShift: 18, blockShift: 0, sampleRate: 32 };
    const budget = new MemoryBudget(shape, { memory: 2 ** 32, threads: 2 }, false);
    const old = { rows: 2 ** 29, treeBytes: 2 ** 27, residentBytes: 0 };
    const size = budget.chunkCapacity(old, 16 * MIB);
    expect(budget.roomToReadAhead(old, size, 257)).toBeLessThan(16);
    expect(budget.roomToReadAhead(old, size, 100) / size).toBeCloseTo(1 / 1.125);
  });
});
