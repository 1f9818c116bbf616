/** What `grep` gives, from `hitsIn(line)`: every start of a match with its length, in order. */
export function naiveLines(documents, hitsIn, context) {
  return documents.flatMap((text, document) => {
    const lines = text
      .toString('latin1')
      .split('\n')
      .map((line) => Buffer.from(line, 'latin1'));
    if (lines.at(-1).length === 0) lines.pop();
    const matchesOf = lines.map((line) => {
      const matches = [];
      for (const { offset, length } of hitsIn(line)) {
        const last = matches.at(-1);
        if (last?.start === offset) last.end = Math.max(last.end, offset + length);
        else if (!last || offset >= last.end) matches.push({ start: offset, end: offset + length });
      }
      return matches;
    });
    const isShown = (i) =>
      matchesOf.slice(Math.max(0, i - context), i + context + 1).some((matches) => matches.length > 0);
    return lines.flatMap((line, i) =>
      isShown(i)
        ? [{ document, name: undefined, line: i + 1, text: line.toString(), matches: matchesOf[i] }]
        : [],
    );
  });
}
