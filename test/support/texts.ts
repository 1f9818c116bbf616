import fc from 'fast-check';

export const VARIANTS = ['fixed-block', 'fixed-block-rrr', 'ssa', 'ssa-rrr', 'affmi'] as const;
export const FIXED_VARIANTS = VARIANTS.slice(0, 2);

/** Gives integers below a bound, the same ones for a seed. */
export function seededRandom(seed) {
  let state = seed + 1;
  return (bound) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % bound;
  };
}

export function randomBytes(length, alphabet, seed = 1) {
  const random = seededRandom(seed);
  const bytes = Buffer.alloc(length);
  for (let i = 0; i < length; i++) bytes[i] = alphabet === 256 ? random(256) : 97 + random(alphabet);
  return bytes;
}

/** Words of skewed frequency, so that contexts predict symbols as they do in real text. */
export function wordyText(length, seed = 1) {
  const random = seededRandom(seed);
  const words = Array.from({ length: 2000 }, (_, i) => `${randomBytes(2 + random(8), 26, seed + i)} `);
  const text = Buffer.alloc(length);
  for (let at = 0; at < length; ) at += text.write(words[random(1 + random(1 + random(words.length)))], at);
  return text;
}

export const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

const bytesFrom = (byte, maxLength) =>
  fc.array(byte, { maxLength, size: 'max' }).map((bytes) => Buffer.from(bytes));

/** Small alphabets, the extreme byte values, and periodic text with a few changes. */
export function texts(maxLength) {
  const few = fc.constantFrom(0, 1, 97, 255);
  const periodic = fc
    .tuple(bytesFrom(few, 7), fc.nat(maxLength), fc.array(fc.tuple(fc.nat(), few), { maxLength: 3 }))
    .map(([period, length, changes]) => {
      const text = Buffer.alloc(period.length > 0 ? length : 0, period);
      for (const [at, byte] of changes) if (text.length > 0) text[at % text.length] = byte;
      return text;
    });
  return fc.oneof(
    bytesFrom(few, Math.min(maxLength, 6)),
    bytesFrom(fc.constantFrom(97, 98), maxLength),
    bytesFrom(few, maxLength),
    bytesFrom(fc.nat(255), maxLength),
    bytesFrom(few, 20).map((text) => Buffer.concat([ALL_BYTES, text]).subarray(0, maxLength)),
    periodic,
  );
}

export function corpora(maxLength) {
  return fc.array(texts(maxLength), { maxLength: 6 });
}

/** Stretches of the joined documents, so some cross an edge, and some of them with one byte changed. */
export function patternsFor(documents, count, seed = 1) {
  const random = seededRandom(seed);
  const joined = Buffer.concat(documents);
  return Array.from({ length: count }, () => {
    const start = random(joined.length + 1);
    const pattern = Buffer.from(joined.subarray(start, start + random(random(4) === 0 ? 50 : 9)));
    if (pattern.length > 0 && random(4) === 0) pattern[random(pattern.length)] = [0, 97, 98, 255][random(4)];
    return pattern;
  });
}
