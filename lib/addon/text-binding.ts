import { type Control, type Handle, native, type RowIndex, type Storage } from './binding';

export type Decoder = Handle<'decoder'>;

/** One file's text by position. Each document is followed by a boundary, which takes a position too. */
interface TextAddon {
  createDecoder(index: RowIndex): Decoder;
  /** If so, calls of `decodeText` must not overlap. */
  isSerial(decoder: Decoder): boolean;
  /** `tree` is a copy of the index. `extents` has a start and an end for each. A boundary becomes the byte 255. */
  decodeText(
    control: Control,
    decoder: Decoder,
    tree: RowIndex,
    extents: Float64Array,
    out: Storage,
  ): Promise<void>;
  documentAt(decoder: Decoder, position: number): number;
  /** Where documents `begin` up to `end` start, and where the next would. */
  documentEdges(decoder: Decoder, begin: number, end: number): Float64Array;
  packLines(text: Uint8Array, newlinesBefore: number, finestShift: number, mostBytes: number): Buffer;
  /** The start and the end of the stretch that holds a position, the newlines before it, and those in it. */
  lineStretch(decoder: Decoder, position: number): Float64Array;
}

export const nativeText = native as typeof native & TextAddon;
