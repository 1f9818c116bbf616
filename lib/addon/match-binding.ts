// The addon's part of queries that match more than exact bytes. native/search/match explains the fields.
import type { PackedPatterns } from '../types';
import type { Collection, Control, Handle } from './binding';

export type CompiledQuery = Handle<'query'>;

export interface ProgramSource {
  nodes: number;
  edges: Uint32Array;
  sets: Uint8Array;
  kinds: Uint8Array;
  wideCharacters: Uint8Array;
}

export interface StrandSource {
  program: ProgramSource;
  seeds: ProgramSource[];
  isReverse: boolean;
}

export interface QuerySource {
  strands: StrandSource[];
  shortest: number;
}

interface MismatchBatch extends PackedPatterns {
  kind: 'mismatches';
  mismatches: number;
  meanings: Uint8Array;
  complements: Uint8Array;
  forward: boolean;
  reverse: boolean;
}

/** The addon copies it during the call. */
export type QueryBatch =
  | (PackedPatterns & { kind: 'exact' })
  | (PackedPatterns & { kind: 'caseBlind'; cases: Uint32Array })
  | MismatchBatch
  | { kind: 'compiled'; queries: CompiledQuery[] };

export interface MatchRequest {
  skip: number;
  /** For each query. 0 only counts. */
  limit: number;
  /** For the batch. Past it there are only totals. */
  mostHits: number;
  mostWork: number;
  threads: number;
  /** Asks for the text of each hit, with this much on both sides. */
  context?: number;
}

export const MATCH_FIELDS = 5;

export interface Matches {
  totals: Float64Array;
  /** The document, offset, length, errors and strand of each, by query and then by place. */
  hits?: Float64Array;
  edges?: Float64Array;
  text?: Buffer;
}

export interface MatchAddon {
  createQuery(source: QuerySource, plan: number): CompiledQuery;
  match(index: Collection, batch: QueryBatch, request: MatchRequest): Matches;
  matchAsync(control: Control, index: Collection, batch: QueryBatch, request: MatchRequest): Promise<Matches>;
}
