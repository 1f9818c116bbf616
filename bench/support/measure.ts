import type { FmIndex } from '../../lib/index';
import type { PatternSet } from './patterns';

export interface Cost {
  seconds: number;
  peakBytes: number;
}

/** The time that some queries took, and a number for each by which to check it. */
export interface Answer {
  seconds: number;
  values: ArrayLike<number>;
}

export type Contender<Input> = (input: Input) => Answer | Promise<Answer>;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function secondsSince(start: number): number {
  return (performance.now() - start) / 1000;
}

export function timed<T>(work: () => T): { seconds: number; values: T } {
  const start = performance.now();
  const values = work();
  return { seconds: secondsSince(start), values };
}

export async function timedAsync<T>(work: () => Promise<T>): Promise<{ seconds: number; values: T }> {
  const start = performance.now();
  const values = await work();
  return { seconds: secondsSince(start), values };
}

const claimed = new WeakSet<FmIndex>();

/** Each contender needs an index object of its own, or one would fill the prefix table for the other. */
export function claim(index: FmIndex): void {
  if (claimed.has(index)) throw new Error('This index object already serves a contender; open another');
  claimed.add(index);
}

export function countMany(index: FmIndex): (patterns: PatternSet) => Answer {
  claim(index);
  return (patterns) => timed(() => index.countMany(patterns.packed));
}

export function countEach(index: FmIndex): (patterns: PatternSet) => Answer {
  claim(index);
  return (patterns) => {
    const list = patterns.list();
    const counts = new Float64Array(list.length);
    return timed(() => {
      for (let i = 0; i < list.length; i++) counts[i] = index.count(list[i]);
      return counts;
    });
  };
}

/** Throws unless everyone gave the same numbers. */
export function checkAgreement(answers: Record<string, ArrayLike<number>>): void {
  const [[firstName, first], ...others] = Object.entries(answers);
  for (const [name, values] of others) {
    for (let i = 0; i < Math.max(first.length, values.length); i++) {
      if (values[i] === first[i]) continue;
      throw new Error(`Answer ${i} is ${first[i]} from ${firstName}, but ${values[i]} from ${name}`);
    }
  }
}

/**
 * Gives each contender's median microseconds for one of the `size` items of an input. After one round
 * to warm up, each round has a fresh input and another contender goes first. All must agree every time.
 */
export async function race<Input extends { size: number }, Name extends string>(
  rounds: number,
  draw: () => Input,
  contenders: Record<Name, Contender<Input>>,
): Promise<Record<Name, number>> {
  const names = Object.keys(contenders) as Name[];
  const times = names.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    const input = draw();
    const answers: Record<string, ArrayLike<number>> = {};
    for (let turn = 0; turn < names.length; turn++) {
      const who = (round + turn) % names.length;
      const { seconds, values } = await contenders[names[who]](input);
      answers[names[who]] = values;
      if (round > 0) times[who].push((seconds * 1e6) / input.size);
    }
    checkAgreement(answers);
  }
  return Object.fromEntries(names.map((name, who) => [name, median(times[who])])) as Record<Name, number>;
}
