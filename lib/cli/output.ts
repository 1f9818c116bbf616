// Control characters can move the cursor or retitle the window, and direction overrides reorder a line.
const UNSAFE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const FLUSH_CHARACTERS = 2 ** 16;

const hex = (character: string, digits: number) => character.charCodeAt(0).toString(16).padStart(digits, '0');

function escapeCharacter(character: string): string {
  return (
    SHORT_ESCAPES[character] ?? (character < '\x80' ? `\\x${hex(character, 2)}` : `\\u${hex(character, 4)}`)
  );
}

/** Any text as one line that is safe to show on a terminal. */
export function escapeLine(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

/** The same, but keeping line feeds and tabs. */
export function escapeText(text: string): string {
  return text.replace(UNSAFE, (found) => (found === '\n' || found === '\t' ? found : escapeCharacter(found)));
}

/** JSON that is safe on a terminal too: JSON.stringify escapes only the control characters below 0x20. */
export function toJson(value: unknown): string {
  return JSON.stringify(value).replace(UNSAFE, (found) => `\\u${hex(found, 4)}`);
}

export function hasColour(): boolean {
  return process.stdout.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}

export function highlight(text: string): string {
  return hasColour() ? `\x1b[1;31m${text}\x1b[0m` : text;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Resolves once stdout has taken the data, so that a slow reader slows us instead of filling memory. */
export function print(data: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(data, (error) => (error ? reject(error) : resolve()));
  });
}

export async function printLines<T>(items: Iterable<T>, toLine: (item: T) => string): Promise<void> {
  let text = '';
  for (const item of items) {
    text += `${toLine(item)}\n`;
    if (text.length >= FLUSH_CHARACTERS) {
      await print(text);
      text = '';
    }
  }
  if (text !== '') await print(text);
}

/** A line for the person, on stderr. */
export function tell(message: string): void {
  process.stderr.write(`${escapeLine(message)}\n`);
}

export function warn(message: string): void {
  tell(`blockfm: warning: ${message}`);
}
