import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { FmIndex } from '../../lib';
import { MemoryBudget } from '../../lib/build/budget';
import { runChild } from '../support/child';
import { scratchFolder } from '../support/scratch';
import { VARIANTS, wordyText } from '../support/texts';

const TEXT = wordyText(30_000);

afterEach(() => vi.restoreAllMocks());

const descriptors = () => (existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd').length : 0);

/** An index file, and a check that it and its folder are as they were. */
async function existingIndex() {
  const folder = scratchFolder();
  const path = join(folder, 'a.fmi');
  (await FmIndex.build(wordyText(5000, 2), { path })).close();
  const [bytes, open] = [readFileSync(path), descriptors()];
  const expectUntouched = () => {
    expect(readdirSync(folder)).toEqual(['a.fmi']);
    expect(readFileSync(path).equals(bytes)).toBe(true);
    expect(descriptors()).toBe(open);
  };
  return { path, expectUntouched };
}

function inChunks(write) {
  return (path, options) => {
    vi.spyOn(MemoryBudget.prototype, 'chunkCapacity').mockReturnValue(12_000);
    return write(path, options);
  };
}

const build = (variant) => (path, options) => FmIndex.build(TEXT, { ...options, path, variant });
const append = (path, options) => FmIndex.append(path, TEXT, options);

describe.each([
  ...VARIANTS.map((variant) => [`a build of ${variant}`, build(variant), 'read sort write']),
  ['a build in chunks', inChunks(build('fixed-block')), 'read sort write rank'],
  ['an append', append, 'read rank sort write'],
  ['an append in chunks', inChunks(append), 'read rank sort write'],
])('%s', (_, write, phases) => {
  test.each(['abort', 'abort a moment later', 'throw'])(
    'stopped at each report of progress: %s',
    async (how) => {
      const { path, expectUntouched } = await existingIndex();
      const stoppedIn = new Set();
      const reason = new Error('stop');
      for (let stopAt = 0; ; stopAt++) {
        const controller = new AbortController();
        let reports = 0;
        const onProgress = ({ phase }) => {
          if (reports++ !== stopAt) return;
          stoppedIn.add(phase);
          if (how === 'throw') throw reason;
          if (how === 'abort') controller.abort(reason);
          else setImmediate(() => controller.abort(reason));
        };
        const outcome = await write(path, { signal: controller.signal, onProgress }).catch((error) => error);
        if (outcome instanceof FmIndex) {
          outcome.close();
          break;
        }
        expect(outcome).toBe(reason);
        expectUntouched();
      }
      expect([...stoppedIn].join(' ')).toBe(phases);
    },
  );
});

async function* failingSource() {
  yield TEXT;
  throw new Error('the source failed');
}

async function* stalledSource() {
  yield TEXT;
  await new Promise(() => {});
}

test.each([
  ['a source that throws', () => [failingSource()], 'the source failed'],
  ['a streamed text that throws', () => [[{ text: failingSource() }]], 'the source failed'],
  ['a bad document', () => [[TEXT, 5]], 'document 1 must be'],
  ['a budget too small', () => [TEXT, { memory: '1M' }], 'needs at least'],
  ['a signal already aborted', () => [TEXT, { signal: AbortSignal.abort() }], 'aborted'],
  ['a stalled source', () => [stalledSource(), { signal: AbortSignal.timeout(30) }], 'timeout'],
])('%s leaves the index untouched', async (_, given, message) => {
  const { path, expectUntouched } = await existingIndex();
  const [corpus, options] = given();
  await expect(FmIndex.build(corpus, { ...options, path })).rejects.toThrow(message);
  expectUntouched();
  await expect(FmIndex.append(path, ...given())).rejects.toThrow(message);
  expectUntouched();
});

test('a stream that fails before its turn fails the build, and not the process', async () => {
  const { path, expectUntouched } = await existingIndex();
  const body = `
    const missing = () => fs.createReadStream(data.path + '.missing');
    const long = 'a'.repeat(3_000_000);
    const outcomes = [
      await outcomeOf(() => FmIndex.build(missing(), { path: data.path })),
      await outcomeOf(() => FmIndex.append(data.path, missing())),
      await outcomeOf(() => FmIndex.append(data.path, [long, { text: missing() }, { text: missing() }])),
      await outcomeOf(() => FmIndex.build((function* () { yield long; yield { text: missing() }; })())),
    ];
    return outcomes.map((outcome) => outcome.split(':')[0]);`;
  expect(await runChild(body, { data: { path } })).toEqual(Array(4).fill('ENOENT'));
  expectUntouched();
});
