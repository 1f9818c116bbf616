// What the files in test/fixtures/format-1 were built from. Neither they nor this may ever change.

const verses = Array.from(
  { length: 99 },
  (_, i) => `${99 - i} bottles of beer on the wall, ${99 - i} bottles of beer.\n`,
);

export const FIXTURE_DOCUMENTS = [
  { text: Buffer.from('BANANA'), name: 'fruit', metadata: { ripe: true, tags: ['yellow', 7] } },
  { text: Buffer.alloc(0) },
  { text: Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)), name: 'every byte' },
  { text: Buffer.from(verses.join('')), metadata: null },
  { text: Buffer.from('naïve 語 😀'), name: 'é' },
];

export const FIXTURES = {
  'fixed-block': {},
  'fixed-block-rrr': { variant: 'fixed-block-rrr' },
  ssa: { variant: 'ssa' },
  'ssa-rrr': { variant: 'ssa-rrr' },
  affmi: { variant: 'affmi' },
  'small-blocks': { blockSize: 64, sampleRate: 3 },
  'count-only': { countOnly: true },
};
