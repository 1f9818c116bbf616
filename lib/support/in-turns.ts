/** Runs `work` on each item, `atOnce` at a time. After a failure it starts no more, and waits for the rest. */
export async function inTurns<T>(
  items: readonly T[],
  atOnce: number,
  work: (item: T, position: number) => Promise<void>,
): Promise<void> {
  const failures = new Map<number, unknown>();
  let next = 0;
  const worker = async (): Promise<void> => {
    while (next < items.length && failures.size === 0) {
      const position = next++;
      await work(items[position], position).catch((error) => failures.set(position, error));
    }
  };
  await Promise.all(Array.from({ length: Math.min(atOnce, items.length) }, worker));
  if (failures.size > 0) throw failures.get(Math.min(...failures.keys()));
}
