// Whether the first lines of a text are FASTA or FASTQ.

export type Likeness = 'clear' | 'possible' | undefined;

/** A shorter run of letters may be a word. */
const CONVINCING_LETTERS = 20;
const LETTERS = /^[A-Za-z*.-]+$/;

export const isComment = (line: string) => line[0] === ';' || line[0] === '#';

export function isNucleotides(sequence: string): boolean {
  if (!/^[ACGTUNRYSWKMBDHVX*.-]+$/i.test(sequence) || !/[a-z]/i.test(sequence)) return false;
  return sequence.replace(/[ACGTUN*.-]+/gi, '').length <= sequence.length / 10;
}

/** A mail that starts with a quotation has a header too. What tells them apart is the lines between. */
export function likenessToFasta(allLines: readonly string[]): Likeness {
  const lines = allLines.filter((line) => !isComment(line));
  if (lines[0]?.[0] !== '>') return undefined;
  const body = lines.filter((line) => line[0] !== '>');
  const headers = lines.length - body.length;
  const hasId = /^>[^\s>]/.test(lines[0]);
  const joined = body.join('');
  const bases = joined.replace(/\s+/g, '');
  const isLong = bases.length >= CONVINCING_LETTERS;
  if (isNucleotides(bases) && (hasId || isLong || /^[ACGTUN]{4,}$/.test(bases))) return 'clear';
  const isProtein = /^[A-Z][A-Z*.-]*$/.test(joined.replace(/^[.-]+/, ''));
  if (isProtein && (isLong || (hasId && headers > 1 && body.length >= headers))) return 'clear';
  const letters = body.filter((line) => LETTERS.test(line)).join('').length;
  const isNumbered = isLong && isNucleotides(bases.replace(/\d+/g, ''));
  const isMostlyLetters = letters > 0.8 * joined.length && (hasId || letters >= CONVINCING_LETTERS);
  return isNumbered || isMostlyLetters || (hasId && body.length === 0) ? 'possible' : undefined;
}

/** Clear if the first record is whole. */
export function likenessToFastq(lines: readonly string[]): Likeness {
  // A hunk of a diff starts with two.
  if (!/^@(?!@ )/.test(lines[0] ?? '')) return undefined;
  const plus = lines.findIndex((line) => line[0] === '+');
  const sequence = lines
    .slice(1, plus < 0 ? 2 : plus)
    .join('')
    .replace(/\s+/g, '');
  if (plus < 0)
    return isNucleotides(sequence) && sequence.length >= CONVINCING_LETTERS ? 'possible' : undefined;
  if (!LETTERS.test(sequence)) return undefined;
  const quality = lines
    .slice(plus + 1, 2 * plus)
    .join('')
    .replace(/\s+/g, '');
  const next = lines[2 * plus] ?? '@';
  return quality.length === sequence.length && next[0] === '@' ? 'clear' : 'possible';
}
