import { type Context, Hono } from 'hono';
import type { FmIndex } from '../fm-index';
import { checkCallback, checkInteger, checkOptions, describe, wrongType } from '../support/validate';
import { documentInfo, documents, documentText } from './document-routes';
import { find, grep } from './grep-routes';
import { hostGuard, tokenGuard } from './guards';
import { resolveLimits, type ServerLimits } from './limits';
import { METRICS_TYPE, Metrics } from './metrics';
import openApi from './openapi.json';
import { methodOf, OPERATIONS, type OperationId } from './operations';
import { pageResponse } from './page';
import { count, search } from './pattern-routes';
import type { Query } from './query';
import { clientFault, errorResponse, HttpError, json, respond, serverFault } from './responses';
import { Scheduler } from './scheduler';
import { continuations, next, overlap, spans } from './text-routes';
import { WorkQueue } from './work-queue';

/** For `createApp`. */
export interface AppOptions {
  /** By name. A Map is read at each request, so its entries can be replaced. The app never closes an index. */
  indexes: Readonly<Record<string, FmIndex>> | ReadonlyMap<string, FmIndex>;
  /** Ask for `Authorization: Bearer TOKEN` on `/v1/` and `/metrics`. */
  token?: string;
  /** Refuse a Host or Origin header that names none of these, on any port. Default: no check. */
  allowedHosts?: readonly string[];
  /** Bounds on one request, and on all that wait. */
  limits?: ServerLimits;
  /** Threads for one `count` request. Default: every core. */
  threads?: number;
  /** Gets the cause of each 500, which the client does not. Default: `console.error`. */
  onError?: (error: unknown) => void;
}

type Handler = (c: Context) => Response | Promise<Response>;

/** The custom among proxies for a request whose client has left. It shows only in the metrics. */
const CLIENT_LEFT = 499;

/**
 * The HTTP API and the search page. Serve its `fetch`, or mount it with `parent.route(prefix, app)`.
 * @throws `TypeError` or `RangeError` for a wrong option, or a name that a URL cannot hold.
 * @example
 * ```js
 * const app = createApp({ indexes: { fruit: await FmIndex.build('banana') } });
 * const response = await app.request('/v1/indexes/fruit/documents/0');
 * console.log(await response.text()); // banana
 * ```
 */
export function createApp(options: AppOptions): Hono {
  const given = checkOptions(options, ['indexes', 'token', 'allowedHosts', 'limits', 'threads', 'onError']);
  const indexes = checkIndexes(given.indexes);
  const limits = resolveLimits(given.limits);
  const threads = given.threads === undefined ? undefined : checkInteger('threads', given.threads, 1);
  const onError = checkCallback('onError', given.onError) ?? console.error;
  const guardHost = given.allowedHosts === undefined ? undefined : hostGuard(given.allowedHosts);
  const guardToken = given.token === undefined ? undefined : tokenGuard(given.token);
  const metrics = new Metrics();
  const queue = new WorkQueue(limits);
  const scheduler = new Scheduler(limits, threads);
  const app = new Hono();

  // Wrappers, not middleware: `app.use('*')` would also catch the routes of an app that mounts this one.
  function endpoint(label: string, handler: Handler): Handler {
    return async (c) => {
      const started = performance.now();
      let response: Response;
      try {
        guardHost?.(c.req);
        response = await handler(c);
      } catch (error) {
        response = failure(error, c.req.raw.signal);
      }
      metrics.countRequest(label, response.status, (performance.now() - started) / 1000);
      return response;
    };
  }

  function failure(error: unknown, signal: AbortSignal): Response {
    if (signal.aborted) return new Response(null, { status: CLIENT_LEFT });
    const refusal = clientFault(error);
    if (refusal) return errorResponse(refusal);
    onError(error);
    return errorResponse(serverFault(error));
  }

  function withToken(handler: Handler): Handler {
    return (c) => {
      guardToken?.(c.req);
      return handler(c);
    };
  }

  function onIndex(answer: (query: Query) => Response | Promise<Response>): Handler {
    return ({ req: request }) => {
      const name = request.param('name') ?? '';
      const index = indexes.get(name);
      if (index === undefined) {
        throw new HttpError('ERR_UNKNOWN_INDEX', `no index is named ${describe(name)}; see GET /v1/indexes`);
      }
      const { signal } = request.raw;
      return queue.run((reserve) =>
        answer({ request, signal, name, index, limits, threads, metrics, scheduler, reserve }),
      );
    };
  }

  const handlers: Record<OperationId, Handler> = {
    page: pageResponse,
    health: () => json({ status: 'ok' }),
    openapi: () => json(openApi),
    metrics: () => respond(metrics.render(indexes, queue), METRICS_TYPE),
    indexes: () => json({ indexes: [...indexes].map(describeIndex), limits }),
    count: onIndex(count),
    search: onIndex(search),
    grep: onIndex(grep),
    find: onIndex(find),
    spans: onIndex(spans),
    overlap: onIndex(overlap),
    next: onIndex(next),
    continuations: onIndex(continuations),
    documents: onIndex(documents),
    document: onIndex(documentText),
    documentInfo: onIndex(documentInfo),
  };
  for (const [id, operation] of OPERATIONS) {
    const { path, isPublic } = operation;
    const method = methodOf(operation);
    app.on(method, path, endpoint(id, isPublic ? handlers[id] : withToken(handlers[id])));
    // An app that mounts this one may have a POST / of its own, so the other paths are left to `noRoute`.
    if (path.startsWith('/v1/'))
      app.all(
        path,
        endpoint(id, (c) => wrongMethod(c, method)),
      );
  }
  app.notFound(endpoint('unknown', noRoute));
  return app;
}

function wrongMethod({ req }: Context, method: string): never {
  const Allow = method === 'GET' ? 'GET, HEAD' : method;
  throw new HttpError('ERR_METHOD', `this route takes ${method}, not ${req.method}`, { Allow });
}

function noRoute(c: Context): never {
  const { req } = c;
  if (OPERATIONS.some(([, { path }]) => path === req.path)) wrongMethod(c, 'GET');
  throw new HttpError('ERR_NOT_FOUND', `no route for ${req.method} ${describe(req.path)}; see /openapi.json`);
}

function describeIndex([name, { stats }]: [string, FmIndex]) {
  const { variant, documents, textBytes, indexBytes, bitsPerByte, countOnly } = stats;
  return { name, variant, documents, textBytes, indexBytes, bitsPerByte, countOnly };
}

function checkIndexes(value: unknown): ReadonlyMap<string, FmIndex> {
  const isRecord =
    typeof value === 'object' && value !== null && !Array.isArray(value) && !('countManyAsync' in value);
  if (!isRecord) throw wrongType('indexes', 'an object or a Map of indexes by name', value);
  const indexes = value instanceof Map ? value : new Map(Object.entries(value));
  for (const [name, index] of indexes) {
    // A URL cannot hold these three as a path segment.
    if (typeof name !== 'string' || ['', '.', '..'].includes(name)) {
      throw new RangeError(`an index cannot be named ${describe(name)}`);
    }
    // Not instanceof: the index may come from another copy of this package.
    if (typeof index?.countManyAsync !== 'function') {
      throw wrongType(`the index ${describe(name)}`, 'an open FmIndex', index);
    }
  }
  return indexes;
}
