// The suffix sort on many threads, with tiles so small that short texts take every parallel path.
// `npm run test:sanitize` runs these under ASan and TSan.
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { FmIndex, suffixArray } from '../../lib';
import { native } from '../../lib/addon/binding';
import { MemoryBudget } from '../../lib/build/budget';
import { corpora, randomBytes, wordyText } from '../support/texts';

vi.mock('node:os', async (original) => ({ ...(await original()), availableParallelism: () => 32 }));

afterEach(() => vi.restoreAllMocks());

async function bytesOf(documents, { grain, ...options }) {
  const { sortChunk } = native;
  const withGrain = vi
    .spyOn(native, 'sortChunk')
    .mockImplementation((control, chunk, ranker, plan) =>
      sortChunk(control, chunk, ranker, grain ? { ...plan, grain } : plan),
    );
  using index = await FmIndex.build(documents, options).finally(() => withGrain.mockRestore());
  return Buffer.from(index.toBytes());
}

const fibonacci = (n) => (n < 2 ? 'ab'[n] : fibonacci(n - 1) + fibonacci(n - 2));

const TEXTS = {
  words: wordyText(30_000),
  'all bytes, which are too varied to hash': randomBytes(20_000, 256),
  'one byte': Buffer.alloc(3000, 'a'),
  'runs of many lengths': Buffer.from(
    Array.from({ length: 90 }, (_, i) => 'ab'.repeat(i) + ' '.repeat((i * 37) % 101)).join('c'),
  ),
  'a Fibonacci word': Buffer.from(fibonacci(17)),
  'a long repeat': Buffer.concat(Array(3).fill(randomBytes(1500, 4))),
};

test.each(Object.entries(TEXTS))('any team sorts alike: %s', async (_, text) => {
  const naive = Int32Array.from(text.keys()).sort((a, b) => text.compare(text, b, text.length, a));
  expect(suffixArray(text)).toEqual(naive);
  // With a rate of 1 the file holds the whole suffix array.
  for (const sampleRate of [1, 5]) {
    const alone = await bytesOf([text, 'x'], { sampleRate, threads: 1 });
    for (const [threads, grain] of [
      [2, 64],
      [3, 1000],
      [17, 256],
    ]) {
      expect((await bytesOf([text, 'x'], { sampleRate, threads, grain })).equals(alone)).toBe(true);
    }
  }
});

test('the file is the same for any threads, grain and chunks', async () => {
  const plans = fc.record({
    threads: fc.integer({ min: 2, max: 5 }),
    grain: fc.integer({ min: 1, max: 100 }),
  });
  await fc.assert(
    fc.asyncProperty(
      corpora(300),
      plans,
      fc.integer({ min: 100, max: 2000 }),
      async (documents, plan, capacity) => {
        const direct = await bytesOf(documents, { sampleRate: 3, threads: 1 });
        const forced = vi.spyOn(MemoryBudget.prototype, 'chunkCapacity').mockReturnValue(capacity);
        const chunked = await bytesOf(documents, { sampleRate: 3, ...plan }).finally(() =>
          forced.mockRestore(),
        );
        expect(chunked.equals(direct)).toBe(true);
      },
    ),
    { numRuns: 30 },
  );
});

test.each([0, 0.05, 0.2, 0.4, 0.6, 0.8])(
  'a team stops when it is cancelled at %f of the way',
  async (share) => {
    const [chunk, control] = [native.createChunk(), native.createControl()];
    native.addText(chunk, TEXTS.words, new Uint32Array());
    let hasEnded = false;
    const outcome = native
      .sortChunk(control, chunk, undefined, { threads: 5, keptRate: 4, grain: 256 })
      .then(
        () => 'sorted',
        (error) => error.name,
      )
      .finally(() => {
        hasEnded = true;
      });
    while (!hasEnded && native.progress(control) < share * TEXTS.words.length) await setImmediate();
    native.cancel(control);
    const doneAtCancel = native.progress(control);
    // It may have ended before the cancel came, but it must not go on for long after it.
    expect(await outcome).toMatch(/^(AbortError|sorted)$/);
    expect(native.progress(control) - doneAtCancel).toBeLessThan(TEXTS.words.length / 10);
  },
);
