import { beforeAll, expect, test } from 'vitest';
import { FmIndex, FmIndexError } from '../../lib';
import { filesOf } from '../../lib/fm-index';
import { createApp } from '../../lib/server';
import { describeApi } from '../../lib/server/describe-api';
import spec from '../../lib/server/openapi.json';
import { ERROR_STATUS } from '../../lib/server/responses';
import { call, DOCUMENTS, eventually, held } from '../support/server';

const operations = Object.entries(spec.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ method: method.toUpperCase(), path, operation })),
);

function resolve(node) {
  const steps = node.$ref?.split('/').slice(1);
  return steps ? steps.reduce((parent, step) => parent[step], spec) : node;
}

/** The part of JSON Schema that the file uses. */
function expectToMatch(value, node) {
  const schema = resolve(node);
  if (schema.anyOf) return expectToMatch(value, schema.anyOf[value === null ? 1 : 0]);
  const type = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
  const allowed = [schema.type ?? type].flat();
  if (!(allowed.includes('integer') && Number.isInteger(value))) expect(allowed).toContain(type);
  if ('const' in schema) expect(value).toBe(schema.const);
  if ('enum' in schema) expect(schema.enum).toContain(value);
  if ('minimum' in schema) expect(value).toBeGreaterThanOrEqual(schema.minimum);
  if ('maximum' in schema) expect(value).toBeLessThanOrEqual(schema.maximum);
  if ('items' in schema) {
    expect(value, 'an empty array would leave its items unchecked').not.toEqual([]);
    for (const item of value) expectToMatch(item, schema.items);
  }
  if ('properties' in schema && !('openapi' in value)) {
    expect(Object.keys(value)).toEqual(expect.arrayContaining(schema.required ?? []));
    expect(Object.keys(schema.properties)).toEqual(expect.arrayContaining(Object.keys(value)));
    for (const key of Object.keys(value)) expectToMatch(value[key], schema.properties[key]);
  }
}

let docs: FmIndex;
let countOnly: FmIndex;

beforeAll(async () => {
  docs = await FmIndex.build(DOCUMENTS);
  countOnly = await FmIndex.build(DOCUMENTS, { countOnly: true });
});

test('the file is what `npm run openapi` derives from the schemas', () => {
  expect(spec).toEqual(describeApi());
});

test('answers may gain fields and error codes', () => {
  const answers = [spec.components, operations.map(({ operation }) => operation.responses)];
  expect(JSON.stringify(answers)).not.toContain('"additionalProperties":false');
  expect(spec.components.schemas.Error.properties.error.properties.code).not.toHaveProperty('enum');
});

test('the file has exactly the routes and the error codes of the app', async () => {
  const app = createApp({ indexes: {} });
  const routes = app.routes
    .filter(({ method }) => method !== 'ALL')
    .map(({ method, path }) => `${method} ${path.replace(/:(\w+)/g, '{$1}')}`);
  expect(operations.map(({ method, path }) => `${method} ${path}`).sort()).toEqual(routes.sort());
  const { code } = spec.components.schemas.Error.properties.error.properties;
  expect(code.examples).toEqual(Object.keys(ERROR_STATUS));
  expect((await call(app, '/openapi.json')).body).toEqual(spec);
});

test.each(operations)('$method $path gives just the answers described', async ({ path, operation }) => {
  const example = operation.requestBody?.content['application/json'].example;
  const url = (name = 'docs', id = '0') => path.replace('{name}', name).replace('{id}', id);
  const appWith = (options = {}) => createApp({ indexes: { docs }, onError: () => {}, ...options });
  const damage = () => {
    throw new FmIndexError('ERR_CORRUPT', 'damaged');
  };
  const damaged = await FmIndex.build(DOCUMENTS);
  // Every query reads this first.
  Object.defineProperty(filesOf(damaged), 'collection', { get: damage });
  const blocked = held(docs);
  const full = appWith({ indexes: { docs: blocked.index }, limits: { queuedRequests: 1 } });
  const blocker = call(full, '/v1/indexes/docs/count', { patterns: [] });
  await eventually(() => expect(blocked.signals).toHaveLength(1));

  const answers = [
    await call(appWith(), url(), example),
    await call(appWith(), `${url('docs', 'x')}?unheardOf`, example && {}),
    await call(appWith({ token: 't' }), url(), example),
    await call(appWith({ allowedHosts: [] }), url(), example),
    await call(appWith(), url('other'), example),
    await call(appWith({ indexes: { docs: countOnly } }), url(), example),
    await call(appWith({ limits: { bodyBytes: 1, textBytes: 1 } }), url(), example),
    await call(appWith({ indexes: { docs: damaged } }), url(), example),
    await call(full, url(), example),
  ];
  blocked.release();
  await blocker;

  const statuses = new Set(answers.map(({ status }) => String(status)));
  expect(answers[0].status).toBe(200);
  expect([...statuses].sort()).toEqual(Object.keys(operation.responses));
  expect(statuses.has('401')).toBe(operation.security === undefined);
  // The other successes may hold empty lists.
  for (const { status, headers, body } of [answers[0], ...answers.filter(({ status }) => status !== 200)]) {
    const described = resolve(operation.responses[status]);
    const { schema = {} } = described.content[headers['content-type'].split(';')[0]];
    expectToMatch(body, schema);
    for (const name of Object.keys(described.headers ?? {}))
      expect(headers).toHaveProperty(name.toLowerCase());
  }
});

test.each(operations.filter(({ method }) => method === 'POST'))(
  '$path takes just the fields described, with those defaults',
  async ({ path, operation }) => {
    const { schema, example } = operation.requestBody.content['application/json'];
    const ask = (body) => call(createApp({ indexes: { docs } }), path.replace('{name}', 'docs'), body);
    expectToMatch(example, schema);
    const { message } = (await ask({ unheardOf: 1 })).body.error;
    expect(message.split('the fields are ')[1]).toBe(Object.keys(schema.properties).join(', '));

    // Often enough in the corpus, and long enough, for each default to matter.
    const text = 'hacked = 1</script><|ndow.hacked = 1</sc';
    const values = { patterns: ['e'], pattern: 'e', text, texts: [text], prefix: 'e' };
    const least = Object.fromEntries((schema.required ?? ['pattern']).map((name) => [name, values[name]]));
    const defaults = Object.entries(schema.properties).map(([name, node]) => [name, resolve(node).default]);
    const implicit = await ask(least);
    expect(implicit.status).toBe(200);
    expect((await ask({ ...Object.fromEntries(defaults), ...least })).body).toEqual(implicit.body);
  },
);
