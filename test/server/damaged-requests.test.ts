// BLOCKFM_FUZZ_SECONDS=60 runs each of these properties for a minute.
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { FmIndex } from '../../lib';
import { createApp } from '../../lib/server';
import { FUZZ_TIMEOUT, fuzz, jsonDamage } from '../support/fuzz';
import { call, DOCUMENTS, naiveCount } from '../support/server';

const REQUESTS = [
  ['count', { patterns: ['the', 'é', '"'] }],
  ['count', { patterns: ['dGhl'], encoding: 'base64', ignoreCase: true, mismatches: 1 }],
  ['count', { patterns: ['\\p{Lu}|t\\w+'], regex: true }],
  ['search', { pattern: 'the', context: 4, limit: 2, skip: 1 }],
  ['search', { pattern: 'CAN', dna: true, strand: '+', edits: 1 }],
  ['grep', { pattern: '(?m)^t[a-z]{2}', regex: true, context: 1, limit: 3, skip: 0 }],
  ['find', { all: ['the', 'fox'], any: ['dog'], none: ['cat'], within: 30, limit: 2, skip: 0 }],
  ['overlap', { texts: ['a quick brown cat', ''], minLength: 5, sources: 2 }],
  ['spans', { text: 'a quick brown cat', minLength: 5 }],
  ['continuations', { prefix: 'the ', words: 2, limit: 3 }],
  ['continuations', { prefix: 'th', bytes: 4 }],
  ['next', { pattern: 'th' }],
] as const;

let app: ReturnType<typeof createApp>;

beforeAll(async () => {
  app = createApp({ indexes: { docs: await FmIndex.build(DOCUMENTS) } });
});

function expectAnswerOrRefusal({ status, body }) {
  expect([200, 400, 404, 413]).toContain(status);
  if (status !== 200) expect(body.error).toEqual({ code: expect.any(String), message: expect.any(String) });
}

test.each(REQUESTS)('the whole request to %s is answered', async (route, fields) => {
  expect((await call(app, `/v1/indexes/docs/${route}`, fields)).status).toBe(200);
});

test('a damaged body is answered or refused, and counted as it reads', { timeout: FUZZ_TIMEOUT }, () =>
  fuzz(fc.constantFrom(...REQUESTS), jsonDamage, async (request, damage) => {
    const sent = damage(JSON.stringify(request[1]));
    const answer = await call(app, `/v1/indexes/docs/${request[0]}`, sent);
    expectAnswerOrRefusal(answer);
    if (answer.status === 200 && request === REQUESTS[0])
      expect(answer.body.counts).toEqual(JSON.parse(sent).patterns.map((pattern) => naiveCount(pattern)));
  }),
);

test('any URL under documents is answered or refused', { timeout: FUZZ_TIMEOUT }, () => {
  const tokens =
    '/ /0 /info ? & = name limit skip start end 0 1 -1 1e3 9007199254740993 %00 %ff % fox.txt __proto__';
  return fuzz(fc.array(fc.constantFrom(...tokens.split(' '))), async (parts) => {
    expectAnswerOrRefusal(await call(app, `/v1/indexes/docs/documents${parts.join('')}`));
  });
});
