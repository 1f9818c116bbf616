import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeBase64 } from '../../lib/server/base64';
import { decodeCountRequest, encodeCounts } from '../../lib/server/count-codec';
import { DEFAULT_LIMITS } from '../../lib/server/limits';
import { StringArrayScanner } from '../../lib/server/string-array-scanner';

function unpack({ bytes, offsets }) {
  return Array.from(offsets.subarray(1), (end, i) => Buffer.from(bytes.subarray(offsets[i], end)));
}

async function decode(body, signal = new AbortController().signal) {
  return unpack((await decodeCountRequest(Buffer.from(body), DEFAULT_LIMITS, signal)).patterns);
}

const space = fc.constantFrom('', '', ' ', '\n\t', '\r\n  ');
const unit = fc.oneof(fc.nat(0xffff), fc.integer({ min: 0xd800, max: 0xdfff }), fc.nat(0x900));
const piece = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 4 }).map((text) => JSON.stringify(text).slice(1, -1)),
  unit.map((value) => `\\u${value.toString(16).padStart(4, '0')}`),
  unit.map((value) => `\\u${value.toString(16).toUpperCase().padStart(4, '0')}`),
  fc.constantFrom('\\"', '\\\\', '\\/', '\\b', '\\f', '\\n', '\\r', '\\t', ']', ',', 'u', '\x7f'),
);
const item = fc.tuple(space, fc.array(piece), space).map(([a, parts, b]) => `${a}"${parts.join('')}"${b}`);
const array = fc.tuple(fc.array(item), space).map(([items, end]) => `[${items.join(',')}${end}]`);

test('the scanner reads any array of strings as JSON.parse does, wherever it pauses', () => {
  const property = fc.property(array, fc.integer({ min: 1, max: 200 }), (text, budget) => {
    const source = Buffer.from(text);
    const scanner = new StringArrayScanner(source, 1);
    let state = scanner.scan(budget);
    while (state === 'paused') state = scanner.scan(budget);
    expect([state, scanner.position]).toEqual(['done', source.length]);
    expect(unpack(scanner.patterns)).toEqual(JSON.parse(text).map((pattern) => Buffer.from(pattern)));
  });
  fc.assert(property, { numRuns: 1000 });
});

test('a damaged body is accepted only if JSON.parse accepts it, and with the same patterns', async () => {
  const inserted = fc.constantFrom('', ...'"\\,[]{}:u0g \n\0\f');
  const property = fc.asyncProperty(array, fc.nat(), fc.nat(2), inserted, async (list, place, cut, put) => {
    const characters = [...`{"patterns":${list}}`];
    characters.splice(place % (characters.length + 1), cut, put);
    const body = characters.join('');
    let expected = 'ERR_BAD_REQUEST';
    try {
      const { patterns } = JSON.parse(body);
      if (patterns.every((p) => typeof p === 'string')) expected = patterns.map((p) => Buffer.from(p));
    } catch {}
    expect(await decode(body).catch((error) => error.code)).toEqual(expected);
  });
  await fc.assert(property, { numRuns: 3000 });
});

test.each([
  '{"patterns":["YQ=="],"encoding":"base64"}',
  ' { "encoding" : "base64" , "patterns" : [ "YQ" ] }\n',
  '{"encoding":"base64","patterns":["a"],"encoding":"utf8"}',
  '{"patterns":["b"],"patterns":["a"]}',
  '{"p\\u0061tterns":["YQ=="],"encoding":"base\\u00364"}',
  '\ufeff{"patterns":["a"]}',
  `{"patterns":["a"]${' '.repeat(300)}}`,
])('reads the envelope %#', async (body) => {
  expect(await decode(body)).toEqual([Buffer.from('a')]);
});

test('base64 patterns come back as their bytes, in either alphabet', async () => {
  const alphabet = fc.constantFrom('base64', 'base64url');
  const property = fc.asyncProperty(fc.array(fc.uint8Array()), alphabet, async (arrays, name) => {
    const patterns = arrays.map((bytes) => Buffer.from(bytes));
    const body = JSON.stringify({ patterns: patterns.map((p) => p.toString(name)), encoding: 'base64' });
    expect(await decode(body)).toEqual(patterns);
  });
  await fc.assert(property);
});

test.each(['Y', 'YQ=', '=', '====', 'Y===', 'YQ==YQ==', 'Y Q=', 'YQ\n', 'é'])('%j is not base64', (text) => {
  const bytes = Buffer.from(text);
  expect(decodeBase64(bytes, 0, bytes.length, 0)).toBe(-1);
});

test('a long body gives way to other work, and stops when the client has left', async () => {
  const patterns = Array.from({ length: 150_000 }, (_, i) => `pattern ${i}`);
  const body = JSON.stringify({ patterns: patterns.map((p) => btoa(p)), encoding: 'base64' });
  expect((await decode(body)).join()).toBe(patterns.join());

  const client = new AbortController();
  setImmediate(() => client.abort());
  await expect(decode(body, client.signal)).rejects.toMatchObject({ name: 'AbortError' });
});

test('bodies that arrive together are decoded in separate turns of the event loop', async () => {
  const body = JSON.stringify({ patterns: Array(5000).fill('pattern') });
  let turn = 0;
  let ticker = setImmediate(function tick() {
    turn++;
    ticker = setImmediate(tick);
  });
  const turns = await Promise.all(Array.from({ length: 8 }, () => decode(body).then(() => turn)));
  clearImmediate(ticker);
  expect(new Set(turns).size).toBe(8);
});

test('counts are written as JSON.stringify writes them', () => {
  const nearPower = fc.tuple(fc.nat(15), fc.nat(1)).map(([power, less]) => 10 ** power - less);
  const property = fc.property(fc.array(fc.oneof(fc.nat(), fc.maxSafeNat(), nearPower)), (counts) => {
    expect(encodeCounts(Float64Array.from(counts)).toString()).toBe(JSON.stringify({ counts }));
  });
  fc.assert(property, { numRuns: 1000 });
});
