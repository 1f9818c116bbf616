import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FmIndex } from '../../lib';
import { native } from '../../lib/addon/binding';
import { wordyText } from '../support/texts';

// A job that outlived a failed append would still read the old file, which its owner may now overwrite.
test.each(['readRows', 'packRows'])(
  'a build that fails in %s rejects only when its other jobs have ended',
  async (step) => {
    const real = native[step];
    const failure = new Error('the first job fails');
    let started = 0;
    let running = 0;
    const spy = vi.spyOn(native, step).mockImplementation(async (...parameters) => {
      if (started++ === 0) throw failure;
      running++;
      try {
        return (await Promise.all([real(...parameters), setTimeout(200)]))[0];
      } finally {
        running--;
      }
    });
    onTestFinished(() => spy.mockRestore());

    await expect(FmIndex.build(wordyText(50_000), { blockSize: 64 })).rejects.toBe(failure);
    expect(started).toBeGreaterThan(1);
    expect(running).toBe(0);
  },
);
