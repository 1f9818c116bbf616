// Slow, obvious answers that share no code with the index.

export function naiveLocate(documents, pattern) {
  const hits = [];
  if (pattern.length === 0) return hits;
  for (const [document, text] of documents.entries()) {
    for (let offset = text.indexOf(pattern); offset >= 0; offset = text.indexOf(pattern, offset + 1)) {
      hits.push({ document, offset });
    }
  }
  return hits;
}

export function naiveCount(documents, pattern) {
  return naiveLocate(documents, pattern).length;
}

export function naiveNextBytes(documents, pattern) {
  const counts = new Map();
  for (const { document, offset } of naiveLocate(documents, pattern)) {
    const byte = documents[document][offset + pattern.length];
    if (byte !== undefined) counts.set(byte, (counts.get(byte) ?? 0) + 1);
  }
  return [...counts]
    .map(([byte, count]) => ({ byte, count }))
    .sort((a, b) => b.count - a.count || a.byte - b.byte);
}

export function naiveSharedSpans(documents, text, minLength) {
  const occurs = (start, end) => documents.some((document) => document.includes(text.subarray(start, end)));
  const spans = [];
  for (let start = 0, end = 0; start < text.length; start++) {
    const previousEnd = end;
    end = Math.max(end, start);
    while (end < text.length && occurs(start, end + 1)) end++;
    if (end > previousEnd && end - start >= minLength) {
      spans.push({ start, end, count: naiveCount(documents, text.subarray(start, end)) });
    }
  }
  return spans;
}

export function naiveSuffixArray(text) {
  return Array.from(text.keys()).sort((a, b) => Buffer.compare(text.subarray(a), text.subarray(b)));
}

/** The length of a sequence times its zero-order entropy. */
export function entropyBits(symbols) {
  const counts = new Map();
  for (const symbol of symbols) counts.set(symbol, (counts.get(symbol) ?? 0) + 1);
  return [...counts.values()].reduce((bits, count) => bits + count * Math.log2(symbols.length / count), 0);
}
