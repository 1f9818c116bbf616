// What `grep` adds to any kind of query, done on its finished automaton.
import type { ProgramSource, QuerySource } from '../addon/match-binding';
import { AFTER_NO_WORD, BEFORE_NO_WORD, LINE_BYTE_KINDS } from './contexts';
import { accepting, START, testLabel } from './nfa';

const NEWLINE = 0x0a;

/** No edge reads a newline, and tests take one for the edge of a document. */
function programWithinLines(program: ProgramSource): ProgramSource {
  const sets = Uint8Array.from(program.sets, (bits, i) =>
    i % 32 === NEWLINE >> 3 ? bits & ~(1 << (NEWLINE & 7)) : bits,
  );
  return { ...program, sets, kinds: LINE_BYTE_KINDS };
}

/** The start and the accepting nodes move to new numbers, and tests join them to the old ones. */
function programOfWholeWords(program: ProgramSource): ProgramSource {
  const ends = accepting(3) + 1;
  const moved = (node: number): number => (node < ends ? program.nodes + node : node);
  const edges = Array.from(program.edges, (field, i) => (i % 3 === 2 ? field : moved(field)));
  edges.push(START, moved(START), testLabel(AFTER_NO_WORD));
  for (let node = accepting(0); node < ends; node++) edges.push(moved(node), node, testLabel(BEFORE_NO_WORD));
  return { ...program, nodes: program.nodes + ends, edges: new Uint32Array(edges) };
}

export function withinLines(query: QuerySource, wholeWords: boolean): QuerySource {
  const strands = query.strands.map(({ program, seeds, isReverse }) => ({
    program: programWithinLines(wholeWords ? programOfWholeWords(program) : program),
    seeds: seeds.map(programWithinLines),
    isReverse,
  }));
  return { ...query, strands };
}
