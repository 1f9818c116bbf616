/**
 * Stable reasons for failure. Later releases may add codes, and never change one.
 *
 * - `ERR_NOT_AN_INDEX`: the file is something else.
 * - `ERR_CORRUPT`: the file is cut or damaged, or a folder lacks a part that its manifest lists.
 * - `ERR_VERSION`: the file is from a newer release.
 * - `ERR_CLOSED`: the index was closed.
 * - `ERR_INPUT`: an input cannot be read as its format, or the output is no regular file.
 * - `ERR_MEMORY`: the budget is too small, or the system refused memory.
 * - `ERR_COUNT_ONLY`: the query needs samples.
 * - `ERR_TOO_LARGE`: the answer or the corpus is past a limit.
 * - `ERR_UNSUPPORTED`: this variant, file system or set of files cannot do that.
 * - `ERR_CONFLICT`: another program wrote the index at the same time, and this write was given up.
 * - `ERR_TASK`: the work on a part failed, or Slurm refused it.
 * - `ERR_ADDON`: the native addon or the forced kernel cannot load.
 * - `ERR_INTERNAL`: a bug in blockfm.
 */
export type FmIndexErrorCode =
  | 'ERR_NOT_AN_INDEX'
  | 'ERR_CORRUPT'
  | 'ERR_VERSION'
  | 'ERR_CLOSED'
  | 'ERR_INPUT'
  | 'ERR_MEMORY'
  | 'ERR_COUNT_ONLY'
  | 'ERR_TOO_LARGE'
  | 'ERR_UNSUPPORTED'
  | 'ERR_CONFLICT'
  | 'ERR_TASK'
  | 'ERR_ADDON'
  | 'ERR_INTERNAL';

/** Every failure other than misuse (`TypeError`, `RangeError`), a file system error or an abort. */
export class FmIndexError extends Error {
  override readonly name = 'FmIndexError';
  /** Test this, and not the message, which may change. */
  readonly code: FmIndexErrorCode;

  /** `cause` is the error from below, where there is one. */
  constructor(code: FmIndexErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}
