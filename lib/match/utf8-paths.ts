// A set of characters as a graph over the bytes of their UTF-8, in which equal endings are shared.
import { type ByteSet, byteSetOf, singleByte } from './byte-sets';
import { type CodePoints, END_OF_UNICODE, SURROGATES, without } from './code-points';

export const LAST_NODE = -1;

/** For each node, its edges. The first node is the last in the list. */
export type Utf8Paths = readonly (readonly [set: ByteSet, to: number])[][];

/** The first bytes of each length, the code points that it may encode, and the bytes that follow. */
const FORMS = [
  { lead: 0x00, leads: 128, least: 0, end: 0x80, more: 0 },
  { lead: 0xc0, leads: 32, least: 0x80, end: 0x800, more: 1 },
  { lead: 0xe0, leads: 16, least: 0x800, end: 0x10000, more: 2 },
  { lead: 0xf0, leads: 8, least: 0x10000, end: END_OF_UNICODE, more: 3 },
];

/** The part of the set from `start` up to `end`, counted from `origin`. */
function slice(set: CodePoints, start: number, end: number, origin: number): number[] {
  const edges: number[] = [];
  for (let i = 0; i < set.length && set[i] < end; i += 2) {
    const from = Math.max(set[i], start);
    const to = Math.min(set[i + 1], end);
    if (from < to) edges.push(from - origin, to - origin);
  }
  return edges;
}

function build(set: CodePoints): Utf8Paths {
  const nodes: [ByteSet, number][][] = [];
  const known = new Map<string, number>();
  const addNode = (bytesTo: Map<number, number[]>): number =>
    nodes.push(Array.from(bytesTo, ([to, bytes]) => [byteSetOf(bytes), to])) - 1;

  function branch(
    part: CodePoints,
    first: number,
    count: number,
    more: number,
    bytesTo: Map<number, number[]>,
  ) {
    const span = 64 ** more;
    for (let i = 0; i < count && part.length > 0; i++) {
      const below = slice(part, i * span, (i + 1) * span, i * span);
      if (below.length === 0) continue;
      const to = ending(below, more);
      if (!bytesTo.get(to)?.push(first + i)) bytesTo.set(to, [first + i]);
    }
    return bytesTo;
  }

  function ending(part: CodePoints, bytes: number): number {
    if (bytes === 0) return LAST_NODE;
    const key = `${bytes}:${part}`;
    const node = known.get(key) ?? addNode(branch(part, 0x80, 64, bytes - 1, new Map()));
    known.set(key, node);
    return node;
  }

  const bytesTo = new Map<number, number[]>();
  for (const { lead, leads, least, end, more } of FORMS)
    branch(slice(set, least, end, 0), lead, leads, more, bytesTo);
  addNode(bytesTo);
  return nodes;
}

const built = new WeakMap<CodePoints, Utf8Paths>();

export function utf8PathsOf(set: CodePoints): Utf8Paths {
  if (set.length === 2 && set[1] === set[0] + 1 && set[0] < 0x80) return [[[singleByte(set[0]), LAST_NODE]]];
  const paths = built.get(set) ?? build(without(set, SURROGATES));
  built.set(set, paths);
  return paths;
}
