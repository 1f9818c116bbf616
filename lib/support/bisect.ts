/** The last place in ascending numbers that holds `value` or less, or -1. */
export function lastAtOrBefore(numbers: readonly number[], value: number): number {
  let found = -1;
  for (let after = numbers.length; after - found > 1; ) {
    const middle = Math.floor((found + after) / 2);
    if (numbers[middle] <= value) found = middle;
    else after = middle;
  }
  return found;
}
