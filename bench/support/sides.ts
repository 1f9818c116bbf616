import type { FmIndex } from '../../lib/index';
import { library, type Package } from './library';
import { type Contender, race } from './measure';
import { OpenIndexes } from './open-indexes';

/** An index file, and the package that reads it. */
export interface Side {
  reader: Package;
  path: string;
}

/** Each package on the file that it wrote, and the working tree on the release's file. */
export type Sides = Record<'release' | 'current' | 'oldFile', Side>;

/** Gives each side's microseconds for an item, on mapped files. */
export async function raceSides<Input extends { size: number }>(
  rounds: number,
  sides: Sides,
  draw: () => Input,
  contenderOn: (index: FmIndex) => Contender<Input>,
): Promise<Record<keyof Sides, number>> {
  using indexes = new OpenIndexes();
  const on = async ({ reader, path }: Side) =>
    contenderOn(await indexes.add(library(reader).FmIndex.open(path)));
  return await race(rounds, draw, {
    release: await on(sides.release),
    current: await on(sides.current),
    oldFile: await on(sides.oldFile),
  });
}
