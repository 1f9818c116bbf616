import type { FmIndex } from '../../lib/index';

/** Index objects that are closed together. A race needs one for each contender. */
export class OpenIndexes implements Disposable {
  private readonly indexes: FmIndex[] = [];

  async add(opening: Promise<FmIndex>): Promise<FmIndex> {
    const index = await opening;
    this.indexes.push(index);
    return index;
  }

  [Symbol.dispose](): void {
    for (const index of this.indexes) index.close();
  }
}
