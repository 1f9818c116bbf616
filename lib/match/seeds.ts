// Seeds: parts of an expression that every match has, and that are quick to count. The addon counts them, and
// may then read only the text around the rarest.
import { sizeOf } from './code-points';
import { type Expression, shortestMatch } from './expression';

/** A letter has up to four cases. */
const LITERAL = { widest: 4, most: 4 };
/** Such as `\d` and `\w`. Counting these costs more. */
const NARROW = { widest: 65, most: 2 };
const LONGEST_SEED = 32;

/** The characters that every match has, in order. Anything may stand where there is `undefined`. */
type Outline = (Expression | undefined)[];

function outlineOf(expression: Expression): Outline {
  switch (expression.type) {
    case 'character':
      return [expression];
    case 'test':
      return [];
    case 'sequence':
      return expression.items.flatMap(outlineOf);
    case 'choice':
      return expression.options.length === 1 ? outlineOf(expression.options[0]) : [expression];
    case 'repetition': {
      const { body, min, max } = expression;
      if (min === 0) return [undefined];
      const once = outlineOf(body);
      if (once.length > LONGEST_SEED) return max === 1 ? once : [undefined, ...once, undefined];
      const copies = Array.from({ length: Math.min(min, LONGEST_SEED) }, () => once).flat();
      return copies.length === max * once.length ? copies : [...copies, undefined, ...copies];
    }
  }
}

/** The longest first. */
function seedsIn(outline: Outline, widest: number): Expression[] {
  const seeds: Expression[] = [];
  let items: Expression[] = [];
  for (const part of [...outline, undefined]) {
    const isNarrow = part?.type === 'character' && sizeOf(part.set) <= widest;
    if (isNarrow) items.push(part);
    if (items.length === LONGEST_SEED || (!isNarrow && items.length > 0)) {
      seeds.push({ type: 'sequence', items });
      items = [];
    }
    if (part?.type === 'choice') seeds.push(...seedOfChoice(part, widest));
  }
  const lengths = new Map(seeds.map((seed) => [seed, shortestMatch(seed)]));
  return seeds.sort((a, b) => (lengths.get(b) ?? 0) - (lengths.get(a) ?? 0));
}

/** An outline names a repeated choice many times, so nested ones would take exponential time without this. */
const choiceSeeds = new WeakMap<Expression, Map<number, Expression[]>>();

function seedOfChoice(choice: Expression & { type: 'choice' }, widest: number): Expression[] {
  const known = choiceSeeds.get(choice) ?? new Map<number, Expression[]>();
  choiceSeeds.set(choice, known);
  if (!known.has(widest)) {
    const options = choice.options.flatMap((option) => seedsIn(outlineOf(option), widest).slice(0, 1));
    known.set(widest, options.length === choice.options.length ? [{ type: 'choice', options }] : []);
  }
  return known.get(widest) ?? [];
}

export function seedsOf(expression: Expression): Expression[] {
  const outline = outlineOf(expression);
  const literal = seedsIn(outline, LITERAL.widest).slice(0, LITERAL.most);
  const longest = literal.length === 0 ? 0 : shortestMatch(literal[0]);
  // One that starts where the expression does costs as much as walking with the whole of it.
  const isPrefix = (seed: Expression): boolean =>
    seed.type === 'sequence' && seed.items.every((item, i) => item === outline[i]);
  const narrow = seedsIn(outline, NARROW.widest).filter(
    (seed) => shortestMatch(seed) > longest && !isPrefix(seed),
  );
  return [...literal, ...narrow.slice(0, NARROW.most)];
}
