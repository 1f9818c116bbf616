import fc from 'fast-check';

const fuzzMilliseconds = 1000 * Number(process.env.BLOCKFM_FUZZ_SECONDS ?? 0);

export const FUZZ_TIMEOUT = 120_000 + fuzzMilliseconds;

/** Gives a function that checks a property so many times, or for BLOCKFM_FUZZ_SECONDS. */
export function fuzzing(numRuns) {
  return async (...arbitrariesAndCheck) => {
    const property = fc.asyncProperty(...arbitrariesAndCheck);
    const deadline = Date.now() + fuzzMilliseconds;
    let { seed } = fc.readConfigureGlobal();
    do await fc.assert(property, { numRuns, seed: seed++ });
    while (Date.now() < deadline);
  };
}

export const fuzz = fuzzing(200);

const oddValue = fc.oneof(
  fc.constantFrom(null, true, -1, 0, 1, 3, 0.5, 2 ** 31, 2 ** 53, 1e300, '', '\0', '\ud800', '../x', [], {}, [
    '',
  ]),
  fc.jsonValue({ maxDepth: 2 }),
);

function placesIn(value) {
  if (typeof value !== 'object' || value === null) return [];
  return Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])]);
}

/** Functions from a JSON text to its bytes with one value replaced, one field missing or one byte changed. */
export const jsonDamage = fc.oneof(
  fc.tuple(fc.nat(), fc.option(oddValue, { nil: undefined })).map(([place, value]) => (json) => {
    const root = { value: JSON.parse(json) };
    const places = placesIn(root);
    const [holder, key] = places[place % places.length];
    holder[key] = value;
    return Buffer.from(JSON.stringify(root.value) ?? '');
  }),
  fc.tuple(fc.nat(), fc.integer({ min: 1, max: 255 })).map(([place, bits]) => (json) => {
    const bytes = Buffer.from(json);
    bytes[place % bytes.length] ^= bits;
    return bytes;
  }),
);
