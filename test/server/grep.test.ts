import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { createApp } from '../../lib/server';
import { call } from '../support/server';

const text = fc.string({ unit: fc.constantFrom(...'aabbc\n'), minLength: 1, maxLength: 60, size: 'max' });
const TEXTS = fc.sample(text, { seed: 1, numRuns: 30 });
const word = fc.string({ unit: fc.constantFrom(...'abc'), minLength: 1, maxLength: 4 });
let docs: FmIndex;

beforeAll(async () => {
  docs = await FmIndex.build(TEXTS);
});

async function allPages(route, key, body, limits = {}) {
  const app = createApp({ indexes: { docs }, limits });
  const items = [];
  for (let skip = 0; skip !== null; ) {
    const { body: page } = await call(app, `/v1/indexes/docs/${route}`, { ...body, skip });
    items.push(...page[key]);
    skip = page.nextSkip;
  }
  return items;
}

test('the pages of grep hold each matching line once, also when the limit on text ends them', async () => {
  const property = fc.asyncProperty(word, fc.integer({ min: 5, max: 40 }), async (pattern, limit) => {
    const expected = TEXTS.flatMap((text, document) =>
      [...text.matchAll(/.+/g)].flatMap(({ 0: line, index: offset }) => {
        const matches = [...line.matchAll(new RegExp(pattern, 'g'))].map(({ index }) => ({
          start: index,
          end: index + pattern.length,
        }));
        const number = text.slice(0, offset).split('\n').length;
        return matches.length === 0
          ? []
          : [{ document, name: null, line: number, offset, text: line, matches }];
      }),
    );
    expect(await allPages('grep', 'lines', { pattern, limit }, { textBytes: 1000 })).toEqual(expected);
  });
  await fc.assert(property, { numRuns: 20 });
});

test('the pages of find hold the documents that meet the conditions', async () => {
  const property = fc.asyncProperty(word, word, word, word, async (all, one, other, none) => {
    const expected = [...TEXTS.keys()].filter((id) => {
      const has = (pattern) => TEXTS[id].includes(pattern);
      return has(all) && (has(one) || has(other)) && !has(none);
    });
    const found = await allPages('find', 'documents', {
      all: [all],
      any: [one, other],
      none: [none],
      limit: 4,
    });
    expect(found.map(({ document }) => document)).toEqual(expected);
  });
  await fc.assert(property, { numRuns: 30 });
});

test.each([
  [{}, 400, /give either pattern/],
  [{ pattern: 'a', all: ['b'] }, 400, /give either pattern/],
  [{ any: ['a'], within: 5 }, 400, /within applies/],
  [{ none: ['a', 1] }, 400, /none\[1\] must be a string/],
  [{ any: Array(33).fill('a') }, 413, /32 patterns/],
])('find refuses %j', async (body, status, cause) => {
  const answer = await call(createApp({ indexes: { docs } }), '/v1/indexes/docs/find', body);
  expect(answer).toMatchObject({ status, body: { error: { message: expect.stringMatching(cause) } } });
});
