import { FmIndexError } from '../errors';

/** `place` is a file's name, or `name:line`. */
export function inputError(place: string, problem: string, cause?: unknown): FmIndexError {
  return new FmIndexError('ERR_INPUT', `${place}: ${problem}`, cause === undefined ? undefined : { cause });
}

export function cutData(name: string, kind: string): FmIndexError {
  return inputError(name, `the ${kind} data is cut short; copy or download the file again`);
}

export function damagedData(name: string, kind: string, cause: unknown): FmIndexError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  const problem = `the ${kind} data is damaged (${reason}); copy or download the file again`;
  return inputError(name, problem, cause instanceof Error ? cause : undefined);
}

/** The reason why sound records, such as those of a log, are not documents. */
export const NO_TEXT_FIELD = 'no text field, which --field names';

/** A file is plainly not what it was taken for. That is an error only if the user named the file. */
export class WrongKind extends FmIndexError {
  /** A few words for the summary warning. */
  readonly reason: string;

  constructor(name: string, reason: string, problem: string) {
    super('ERR_INPUT', `${name}: ${problem}`);
    this.reason = reason;
  }
}

/** A fault that spoils one record and leaves the rest of its file readable. */
export class BadRecord extends Error {
  readonly problem: string;

  constructor(problem: string, advice: string, cause?: unknown) {
    super(`${problem}; ${advice}`, cause === undefined ? undefined : { cause });
    this.problem = problem;
  }
}
