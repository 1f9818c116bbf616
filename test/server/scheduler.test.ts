import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { DEFAULT_LIMITS } from '../../lib/server/limits';
import { Scheduler } from '../../lib/server/scheduler';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const oneLane = () => new Scheduler({ ...DEFAULT_LIMITS, querySeconds: 10 }, 1, 1);

/** A query that takes so many seconds of the fake clock. */
function start(scheduler, seconds) {
  const client = new AbortController();
  const query = { client, tries: 0, outcome: undefined };
  const attempt = ({ signal }) =>
    new Promise((resolve, reject) => {
      query.tries++;
      setTimeout(resolve, 1000 * seconds, 'done');
      signal.addEventListener('abort', () => reject(signal.reason));
    });
  scheduler
    .run(client.signal, attempt)
    .catch((error) => (error.name === 'AbortError' ? 'left' : error.code))
    .then((outcome) => Object.assign(query, { outcome }));
  return query;
}

test('costly queries take turns, and a cheap one passes them', async () => {
  const scheduler = oneLane();
  const costly = [start(scheduler, 4), start(scheduler, 4)];
  await vi.advanceTimersByTimeAsync(1000);
  const cheap = start(scheduler, 0.1);
  await vi.advanceTimersByTimeAsync(100);
  expect([cheap.outcome, ...costly.map(({ tries }) => tries)]).toEqual(['done', 2, 1]);
  await vi.advanceTimersByTimeAsync(8000);
  expect(costly.map(({ outcome }) => outcome)).toEqual(['done', 'done']);
});

test('running and waiting are both bounded, and the lane is free afterwards', async () => {
  const scheduler = oneLane();
  const queries = [start(scheduler, 6), start(scheduler, 100), start(scheduler, 1)];
  await vi.advanceTimersByTimeAsync(20_000);
  queries.push(start(scheduler, 1));
  await vi.advanceTimersByTimeAsync(2000);
  expect(queries.map(({ outcome }) => outcome)).toEqual(['done', 'ERR_TOO_LARGE', 'ERR_BUSY', 'done']);
});

test('a client that leaves gives up its lane or its place in line', async () => {
  const scheduler = oneLane();
  const queries = [start(scheduler, 9), start(scheduler, 9), start(scheduler, 1)];
  await vi.advanceTimersByTimeAsync(1000);
  queries[1].client.abort();
  queries[0].client.abort();
  await vi.advanceTimersByTimeAsync(1500);
  expect(queries.map(({ outcome }) => outcome)).toEqual(['left', 'left', 'done']);
});
