// What the files in test/fixtures were built from. Neither they nor this may ever change.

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

/** Enough documents, labels and rows for several parcels in every section that can have them. */
export function longFixtureDocuments() {
  const notes = Array.from({ length: 4200 }, (_, i) => ({
    text: Buffer.from(`<${i % 97}>`),
    name: `note ${i % 10}`,
    metadata: i % 3,
  }));
  return [...FIXTURE_DOCUMENTS, ...notes, { text: Buffer.alloc(2_150_000, 'round and round it goes; ') }];
}

export const LONG_FIXTURES = {
  'long-fixed-block': { sampleRate: 64 },
  'long-fixed-block-rrr': { variant: 'fixed-block-rrr', sampleRate: 1024 },
  'long-ssa': { variant: 'ssa', countOnly: true },
  'long-ssa-rrr': { variant: 'ssa-rrr', sampleRate: 1024 },
  'long-affmi': { variant: 'affmi', sampleRate: 1024 },
};
