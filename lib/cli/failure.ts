import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import { CommanderError } from 'commander';
import { FmIndexError } from '../errors';
import { TEMPORARY_ENDING } from '../support/active-outputs';
import { escapeLine } from './output';

const MISUSE = 2;
let failureStatus = 1;

/** For a command in which 1 means something else. */
export function failWithStatus(status: number): void {
  failureStatus = status;
}

/** Work was stopped by a signal, and has cleaned up. */
export class Interrupted extends Error {
  readonly signal: NodeJS.Signals;

  constructor(signal: NodeJS.Signals, outcome = 'nothing was changed') {
    super(`stopped by ${signal}; ${outcome}`);
    this.signal = signal;
  }
}

function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno, path } = error as NodeJS.ErrnoException;
  const reason = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  if (reason === undefined || path === undefined) return error.message;
  // The user named the output, not the temporary file beside it.
  return `${path.replace(TEMPORARY_ENDING, '')}: ${reason}`;
}

/** Node's own errors of these classes have a code, and mean that blockfm called it wrongly. */
function isMisuse(error: unknown): boolean {
  return [TypeError, RangeError, SyntaxError].some((kind) => error instanceof kind && !('code' in error));
}

/** Only the advice on a missing addon has lines of its own. In any other message a line feed is the user's. */
function linesOf(error: unknown, message: string): string[] {
  return error instanceof FmIndexError && error.code === 'ERR_ADDON' ? message.split('\n') : [message];
}

function outcomeOf(error: unknown): { exitCode: number; message?: string } {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return { exitCode: error.exitCode === 0 ? 0 : MISUSE };
  if (error instanceof Interrupted)
    return { exitCode: 128 + constants.signals[error.signal], message: error.message };
  // The reader of our output, such as `head`, has all that it wants.
  if ((error as NodeJS.ErrnoException | undefined)?.code === 'EPIPE') return { exitCode: 0 };
  return { exitCode: isMisuse(error) ? MISUSE : failureStatus, message: messageOf(error) };
}

/** Prints the reason and exits, without waiting for an input pipe that is still open. */
export async function exitOnFailure(error: unknown): Promise<never> {
  const { exitCode, message } = outcomeOf(error);
  if (message !== undefined) {
    process.stderr.write(`blockfm: ${linesOf(error, message).map(escapeLine).join('\n  ')}\n`);
  }
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))),
  );
  // Dying of the signal stops a shell loop too, and does not wait for a read that is stuck on a named pipe.
  if (error instanceof Interrupted) process.kill(process.pid, error.signal);
  process.exit(exitCode);
}
