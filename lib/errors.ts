/** Stable reasons for failure. Later releases may add codes, and never change one. */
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
  | 'ERR_ADDON'
  | 'ERR_INTERNAL';

/** Every failure other than misuse (`TypeError`, `RangeError`), a file system error or an abort. */
export class FmIndexError extends Error {
  override readonly name = 'FmIndexError';
  readonly code: FmIndexErrorCode;

  constructor(code: FmIndexErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}
