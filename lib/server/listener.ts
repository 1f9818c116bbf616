import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, Server as NetServer, type Socket } from 'node:net';
import { getRequestListener, type HttpBindings, RequestError } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import type { Hono } from 'hono';
import { answerAndLinger, isStillSending } from './lingering';
import { badRequest, errorResponse, serverFault } from './responses';

/** Longer than the minute for which load balancers keep a connection, so that they close it first. */
const KEEP_ALIVE_MS = 75_000;

/** At a stop, a connection that looks idle may have a request on its way. */
const LAST_CALL_MS = 100;

/** An HTTP server that knows which requests are in flight. */
export class Listener {
  private readonly server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS });
  /** The responses that each connection still has to deliver. */
  private readonly connections = new Map<Socket, Set<ServerResponse>>();
  private readonly handlers = new Set<Promise<void>>();
  private stopping = false;

  constructor(app: Hono) {
    const answerTo = async (request: Request, bindings: unknown) => {
      const answer = await app.fetch(request, bindings);
      const { incoming, outgoing } = bindings as HttpBindings;
      if (answer.ok || !isStillSending(incoming)) return answer;
      await answerAndLinger(answer, incoming, outgoing);
      return RESPONSE_ALREADY_SENT;
    };
    const handle = getRequestListener(answerTo, {
      // For HTTP/1.0, which needs no Host. Node refuses HTTP/1.1 without one.
      hostname: 'localhost',
      // The adapter would give the rest of a refused body half a second.
      autoCleanupIncoming: false,
      errorHandler: (error) =>
        errorResponse(
          error instanceof RequestError
            ? badRequest(`bad URL or Host: ${error.message}`)
            : serverFault(error),
        ),
    });
    this.server.on('connection', (socket) => {
      this.connections.set(socket, new Set());
      socket.once('close', () => this.connections.delete(socket));
    });
    const onRequest = (request: IncomingMessage, response: ServerResponse) => {
      this.track(request.socket, response);
      const handler = handle(request, response).finally(() => this.handlers.delete(handler));
      this.handlers.add(handler);
    };
    this.server.on('request', onRequest);
    this.server.on('checkContinue', (request, response) => {
      // Only a request that has passed every check on its headers has its body read.
      request.once('resume', () => response.headersSent || response.writeContinue());
      onRequest(request, response);
    });
  }

  /** Resolves to the port. */
  async listen(address: string, port: number, onError: (error: unknown) => void): Promise<number> {
    await once(this.server.listen(port, address), 'listening');
    // A failure to accept one connection must not end the process.
    this.server.on('error', onError);
    return (this.server.address() as AddressInfo).port;
  }

  /** Resolves when every request that has begun so far is done with its index. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.handlers);
  }

  /** Takes no more connections, and resolves when the requests in flight are answered or cut off. */
  async stop(): Promise<void> {
    this.stopping = true;
    for (const responses of this.connections.values()) responses.forEach(makeLast);
    const lastCall = setTimeout(() => {
      for (const [socket, responses] of this.connections) if (responses.size === 0) socket.destroySoon();
    }, LAST_CALL_MS);
    // The close() of http.Server also destroys a connection whose response is written but not yet sent.
    await new Promise((resolve) => NetServer.prototype.close.call(this.server, resolve));
    clearTimeout(lastCall);
    await this.settled();
  }

  /** Drops every connection, and returns how many requests that cut off. */
  cutOff(): number {
    let requests = 0;
    for (const [socket, responses] of this.connections) {
      requests += responses.size;
      socket.destroy();
    }
    return requests;
  }

  private track(socket: Socket, response: ServerResponse): void {
    const responses = this.connections.get(socket);
    responses?.add(response);
    if (this.stopping) makeLast(response);
    response.once('close', () => {
      responses?.delete(response);
      if (this.stopping && responses?.size === 0) socket.destroySoon();
    });
  }
}

function makeLast(response: ServerResponse): void {
  if (!response.headersSent) response.setHeader('Connection', 'close');
}
