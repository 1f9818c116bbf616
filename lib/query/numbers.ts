/** V8 keeps a number from a Float64Array in a box of its own, unless it is shown to be a small integer. */
export function unboxed(whole: number): number {
  return whole < 2 ** 30 ? whole | 0 : whole;
}
