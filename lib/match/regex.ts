// From the syntax of a RegExp to an expression, with JavaScript's meaning under the u flag.
import type { AST } from '@eslint-community/regexpp';
import { FmIndexError } from '../errors';
import { LIMITS } from '../support/limits';
import { type CodePoints, complement, only, union } from './code-points';
import { atEnd, atStart, atWordEdge, LINE_ENDS } from './contexts';
import type { Expression } from './expression';
import { tooLarge } from './nfa';
import { parseSyntax, type Syntax } from './regex-syntax';
import { casesOf, charactersOf, withAllCases } from './unicode';

const DIGITS: CodePoints = [0x30, 0x3a];
const WORD = union([DIGITS, [0x41, 0x5b], only(0x5f), [0x61, 0x7b]]);
const SPACES = union([
  [0x09, 0x0e],
  [0x2000, 0x200b],
  only(0x20, 0xa0, 0x1680, 0x2028, 0x2029, 0x202f, 0x205f, 0x3000, 0xfeff),
]);
const ANY = complement([]);
const WITHIN_LINE = complement(only(...LINE_ENDS));

interface Flags {
  ignoreCase: boolean;
  multiline: boolean;
  dotAll: boolean;
}

type ClassNode = AST.Character | AST.CharacterSet | AST.CharacterClass | AST.ExpressionCharacterClass;

function modified(flags: Flags, modifiers: AST.Modifiers | null): Flags {
  const after = (name: keyof Flags): boolean =>
    (flags[name] || modifiers?.add[name] === true) && modifiers?.remove?.[name] !== true;
  return { ignoreCase: after('ignoreCase'), multiline: after('multiline'), dotAll: after('dotAll') };
}

class Translator {
  readonly #syntax: Syntax;
  readonly #unicodeSets: boolean;
  readonly #sets = new Map<string, CodePoints>();
  readonly #scanned = new Set<string>();

  constructor(syntax: Syntax, unicodeSets: boolean) {
    this.#syntax = syntax;
    this.#unicodeSets = unicodeSets;
  }

  choice(alternatives: readonly AST.Alternative[], flags: Flags): Expression {
    const options = alternatives.map(
      ({ elements }): Expression => ({
        type: 'sequence',
        items: elements.map((element) => this.#element(element, flags)),
      }),
    );
    return { type: 'choice', options };
  }

  #element(node: AST.Element, flags: Flags): Expression {
    switch (node.type) {
      case 'Group':
        return this.choice(node.alternatives, modified(flags, node.modifiers));
      case 'CapturingGroup':
        return this.choice(node.alternatives, flags);
      case 'Quantifier':
        return { type: 'repetition', body: this.#element(node.element, flags), min: node.min, max: node.max };
      case 'Backreference':
        throw this.#refusal(node, 'a backreference');
      case 'Assertion':
        if (node.kind === 'start') return { type: 'test', test: atStart(flags.multiline) };
        if (node.kind === 'end') return { type: 'test', test: atEnd(flags.multiline) };
        if (node.kind === 'word') return { type: 'test', test: atWordEdge(!node.negate, flags.ignoreCase) };
        throw this.#refusal(node, `lookaround (a ${node.kind})`);
      default: {
        const key = `${flags.ignoreCase}${flags.dotAll}${node.raw}`;
        const set = this.#sets.get(key) ?? this.#characters(node, flags);
        this.#sets.set(key, set);
        return { type: 'character', set };
      }
    }
  }

  #characters(node: ClassNode, { ignoreCase, dotAll }: Flags): CodePoints {
    if (node.type === 'Character') return only(...(ignoreCase ? casesOf(node.value) : [node.value]));
    if (node.type === 'CharacterSet' && node.kind === 'any') return dotAll ? ANY : WITHIN_LINE;
    if (this.#unicodeSets || node.type === 'ExpressionCharacterClass')
      return this.#setNotation(node, ignoreCase);
    const members = (
      node.type === 'CharacterClass' ? node.elements : [node]
    ) as AST.ClassRangesCharacterClassElement[];
    // A property has hundreds of ranges, so repeating one would be costly.
    const distinct = new Map(members.map((member) => [member.raw, member]));
    const listed = union(Array.from(distinct.values(), (member) => this.#member(member, ignoreCase)));
    const matched = ignoreCase ? withAllCases(listed) : listed;
    return node.type === 'CharacterClass' && node.negate ? complement(matched) : matched;
  }

  #member(node: AST.ClassRangesCharacterClassElement, ignoreCase: boolean): CodePoints {
    if (node.type === 'Character') return only(node.value);
    if (node.type === 'CharacterClassRange') return [node.min.value, node.max.value + 1];
    const set =
      node.kind === 'property'
        ? this.#scan(`\\p${node.raw.slice(2)}`, 'u')
        : { digit: DIGITS, space: SPACES, word: ignoreCase ? withAllCases(WORD) : WORD }[node.kind];
    return node.negate ? complement(set) : set;
  }

  /** A class under the v flag. V8 refuses to negate one that may match a string. */
  #setNotation(node: ClassNode, ignoreCase: boolean): CodePoints {
    try {
      new RegExp(`[^${node.raw}]`, 'v');
    } catch {
      throw this.#refusal(node, 'a class of strings');
    }
    return this.#scan(node.raw, ignoreCase ? 'iv' : 'v');
  }

  #scan(characterClass: string, flags: string): CodePoints {
    if (this.#scanned.add(characterClass).size > LIMITS.regexProperties)
      throw tooLarge(`it has more than ${LIMITS.regexProperties} different Unicode properties`);
    return charactersOf(characterClass, flags);
  }

  #refusal(node: AST.Node, feature: string): FmIndexError {
    const column = this.#syntax.columnOf(node.start);
    return new FmIndexError(
      'ERR_UNSUPPORTED',
      `the regular expression has ${feature} at character ${column}, which an index cannot search for`,
    );
  }
}

export function expressionOf({ source, flags }: RegExp, ignoreCase: boolean): Expression {
  const unicodeSets = flags.includes('v');
  const syntax = parseSyntax(source, unicodeSets);
  return new Translator(syntax, unicodeSets).choice(syntax.pattern.alternatives, {
    ignoreCase: ignoreCase || flags.includes('i'),
    multiline: flags.includes('m'),
    dotAll: flags.includes('s'),
  });
}
