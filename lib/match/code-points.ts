/** A set of code points, as the ascending edges of its ranges: the first in, the first out, and so on. */
export type CodePoints = readonly number[];

export const END_OF_UNICODE = 0x110000;
export const SURROGATES: CodePoints = [0xd800, 0xe000];

export function only(...codePoints: number[]): CodePoints {
  return union(codePoints.map((codePoint) => [codePoint, codePoint + 1]));
}

export function rangesOf(set: CodePoints): [start: number, end: number][] {
  return Array.from({ length: set.length / 2 }, (_, i) => [set[2 * i], set[2 * i + 1]]);
}

export function membersOf(set: CodePoints): number[] {
  return rangesOf(set).flatMap(([start, end]) => Array.from({ length: end - start }, (_, i) => start + i));
}

export function sizeOf(set: CodePoints): number {
  return set.reduce((size, edge, i) => size + (i % 2 === 0 ? -edge : edge), 0);
}

export function union(sets: readonly CodePoints[]): CodePoints {
  if (sets.length === 1) return sets[0];
  const edges: number[] = [];
  for (const [start, end] of sets.flatMap(rangesOf).sort((a, b) => a[0] - b[0])) {
    const last = edges.length - 1;
    if (last > 0 && start <= edges[last]) edges[last] = Math.max(edges[last], end);
    else edges.push(start, end);
  }
  return edges;
}

export function complement(set: CodePoints): CodePoints {
  const edges = set[0] === 0 ? set.slice(1) : [0, ...set];
  return edges.at(-1) === END_OF_UNICODE ? edges.slice(0, -1) : [...edges, END_OF_UNICODE];
}

export function without(set: CodePoints, removed: CodePoints): CodePoints {
  return complement(union([complement(set), removed]));
}
