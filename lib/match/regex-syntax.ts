import type { AST } from '@eslint-community/regexpp';
import { LIMITS } from '../support/limits';
import { describe } from '../support/validate';
import { tooLarge } from './nfa';

/** The u flag forbids escaping these, but people do, and the meaning is plain. `\<` means more elsewhere. */
const NEEDLESS_ESCAPE = /\\([ !"#%&',\-:;=@_`~])|\\./gs;

function checkSize(source: string): void {
  if (source.length > LIMITS.regexLength) throw tooLarge(`it has more than ${LIMITS.regexLength} characters`);
  // Parsing and compiling recurse.
  let depth = 0;
  for (const [token] of source.matchAll(/\\.|\[(?:\\.|[^\\[\]])*\]|[()[\]]/gs)) {
    if (token === '(' || token === '[') depth++;
    if (token === ')' || token === ']') depth = Math.max(0, depth - 1);
    if (depth > LIMITS.regexDepth) throw tooLarge(`it is nested more than ${LIMITS.regexDepth} deep`);
  }
}

export interface Syntax {
  pattern: AST.Pattern;
  /** Counts from 1 in the source as it was given. */
  columnOf(index: number): number;
}

export function parseSyntax(source: string, unicodeSets: boolean): Syntax {
  checkSize(source);
  const { RegExpParser, RegExpSyntaxError } =
    require('@eslint-community/regexpp') as typeof import('@eslint-community/regexpp');
  const grownAt: number[] = [];
  const strict = source.replace(
    NEEDLESS_ESCAPE,
    (whole: string, character: string | undefined, at: number) => {
      if (character === undefined) return whole;
      grownAt.push(at + 2 * grownAt.length);
      return `\\x${character.charCodeAt(0).toString(16)}`;
    },
  );
  const columnOf = (index: number): number => index + 1 - 2 * grownAt.filter((at) => at + 2 < index).length;
  try {
    const pattern = new RegExpParser().parsePattern(strict, 0, strict.length, {
      unicode: !unicodeSets,
      unicodeSets,
    });
    return { pattern, columnOf };
  } catch (error) {
    // Brackets that the count above misread.
    if (error instanceof RangeError) throw tooLarge('it is nested too deep');
    if (!(error instanceof RegExpSyntaxError)) throw error;
    const reason = error.message.slice(error.message.lastIndexOf(': ') + 2);
    throw new SyntaxError(
      `the regular expression ${describe(source)} is wrong at character ${columnOf(error.index)}: ${reason.toLowerCase()}`,
    );
  }
}

/** A RegExp from what a user typed, which may start with flags, as in `(?ms)`. It can be compiled, not run. */
export function regExpOf(typed: string, moreFlags = ''): RegExp {
  const [prefix = '', flags = ''] = /^\(\?([ims]{1,3})\)/.exec(typed) ?? [];
  const regExp = new RegExp('', [...new Set(`u${flags}${moreFlags}`)].join(''));
  // V8 never sees the source: it knows less syntax, and its errors do not say where they are.
  return Object.defineProperty(regExp, 'source', { value: typed.slice(prefix.length) });
}
