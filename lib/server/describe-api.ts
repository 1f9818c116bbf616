// Derives openapi.json. `npm run openapi` writes the file, and a test checks that it is current.
import { z } from 'zod';
import { ANSWERS } from './answers';
import { DEFAULT_LIMITS } from './limits';
import { INDEX_PATH, methodOf, OPERATIONS, type Operation } from './operations';
import { ERROR_STATUS } from './responses';

const REFUSALS: Record<number, [name: string, description: string]> = {
  400: ['BadRequest', 'The request is malformed.'],
  401: ['Unauthorized', 'The token is missing or wrong.'],
  403: ['ForbiddenHost', 'The Host or Origin header names a foreign host.'],
  404: ['NotFound', 'There is no such index or document.'],
  409: ['CountOnly', 'The index was built count-only.'],
  413: ['TooLarge', 'The request is over a limit, which the message names.'],
  500: ['ServerFault', 'The index is damaged, or the server failed.'],
  503: ['Busy', 'Too much work is queued.'],
};

const RETRY_AFTER = {
  'Retry-After': { description: 'Seconds to wait.', schema: { type: 'integer', minimum: 1 } },
};

const PATH_PARAMETERS = z.object({
  name: z.string().describe('As listed by /v1/indexes.'),
  id: z.int().min(0).describe('Documents are numbered from 0.'),
});

const errorAnswer = z.object({
  error: z.object({
    code: z
      .string()
      .meta({ description: 'Later releases may add codes.', examples: Object.keys(ERROR_STATUS) }),
    message: z.string().describe('The cause, for people to read.'),
  }),
});

const limits = z.object(Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((key) => [key, z.int().min(1)])));
const answers: Record<string, z.ZodType> = { ...ANSWERS, indexes: ANSWERS.indexes.extend({ limits }) };

/** As input, an object forbids other fields only if it is strict. So answers stay free to grow. */
function jsonSchema(schema: z.ZodType) {
  const { $schema, ...rest } = z.toJSONSchema(schema, {
    io: 'input',
    override({ jsonSchema: node }) {
      if (node.maximum === Number.MAX_SAFE_INTEGER) delete node.maximum;
    },
  });
  return rest;
}

function parametersOf(object: z.ZodObject, place: 'path' | 'query') {
  return Object.entries(object.shape).map(([name, field]) => {
    const { description, ...schema } = jsonSchema(field);
    return { name, in: place, required: place === 'path', description, schema };
  });
}

function describeOperation(id: string, operation: Operation) {
  const { path, summary, gives, body, parameters, mediaType, isPublic, refusals = [] } = operation;
  const statuses = [403, ...refusals];
  if (!isPublic) statuses.push(401);
  if (path.startsWith(INDEX_PATH)) statuses.push(400, 404, 500, 503);
  const content = mediaType
    ? { [mediaType]: {} }
    : { 'application/json': { schema: jsonSchema(answers[id]) } };
  return {
    operationId: id,
    summary,
    ...(isPublic && { security: [] }),
    parameters: [
      ...parametersOf(PATH_PARAMETERS, 'path').filter(({ name }) => path.includes(`:${name}`)),
      ...(parameters ? parametersOf(parameters, 'query') : []),
    ],
    ...(body && {
      requestBody: {
        required: true,
        content: { 'application/json': { schema: jsonSchema(body.schema), example: body.example } },
      },
    }),
    responses: {
      200: { description: gives, content },
      ...Object.fromEntries(
        statuses.map((status) => [status, { $ref: `#/components/responses/${REFUSALS[status][0]}` }]),
      ),
    },
  };
}

export function describeApi(): object {
  const errorContent = { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } };
  return {
    openapi: '3.1.0',
    info: {
      title: 'blockfm',
      version: '1',
      description:
        'Queries on compressed full-text indexes. Offsets and lengths are in bytes. ' +
        'Later releases may add fields and error codes to responses.',
      license: { name: 'MIT', identifier: 'MIT' },
    },
    servers: [{ url: '.', description: 'Where this file is served from.' }],
    security: [{}, { token: [] }],
    paths: Object.fromEntries(
      OPERATIONS.map(([id, operation]) => [
        operation.path.replace(/:(\w+)/g, '{$1}'),
        { [methodOf(operation).toLowerCase()]: describeOperation(id, operation) },
      ]),
    ),
    components: {
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: 'Needed if the server was given a token.' },
      },
      schemas: { Error: jsonSchema(errorAnswer) },
      responses: Object.fromEntries(
        Object.entries(REFUSALS).map(([status, [name, description]]) => [
          name,
          { description, ...(status === '503' && { headers: RETRY_AFTER }), content: errorContent },
        ]),
      ),
    },
  };
}
