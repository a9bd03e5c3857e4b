import { once } from 'node:events';
import {
  createServer,
  type IncomingMessage,
  request,
  type Server,
  type ServerResponse,
} from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** A reverse proxy on loopback. `intercept` may change headers, or answer by itself. */
export class Gateway {
  port = 0;
  origin = '';
  /** Where requests go. Set it once the app, which needs this gateway's address, has started. */
  targetPort = 0;
  intercept: (incoming: IncomingMessage, outgoing: ServerResponse) => unknown = () => {};
  /** The response to a POST arrives this much later. */
  postDelayMs = 0;
  private pagesReleased: Promise<void> | undefined;

  private constructor(private readonly server: Server) {
    server.on('request', (incoming, outgoing) => this.forward(incoming, outgoing));
  }

  private forward(incoming: IncomingMessage, outgoing: ServerResponse): void {
    this.intercept(incoming, outgoing);
    if (outgoing.writableEnded) return;
    const { method, url: path, headers } = incoming;
    const forwarded = request(
      { host: 'localhost', port: this.targetPort, method, path, headers },
      (answer) => void this.respond(method, answer, outgoing),
    );
    incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
  }

  private async respond(
    method: string | undefined,
    answer: IncomingMessage,
    outgoing: ServerResponse,
  ): Promise<void> {
    const status = answer.statusCode ?? 502;
    if (method === 'POST' && this.postDelayMs) await sleep(this.postDelayMs);
    const isRedirect = answer.headers.location !== undefined;
    if (!isRedirect) await this.pagesReleased;
    outgoing.writeHead(status, { ...answer.headers, ...outgoing.getHeaders() });
    answer.pipe(outgoing);
  }

  /** Holds back every response but a redirect, until the function that this returns is called. */
  holdPages(): () => void {
    let release = (): void => {};
    this.pagesReleased = new Promise((resolve) => (release = resolve));
    return release;
  }

  static async start(address = '127.0.0.1', tls?: { key: Buffer; cert: Buffer }): Promise<Gateway> {
    const gateway = new Gateway(tls ? createTlsServer(tls) : createServer());
    await once(gateway.server.listen(0, address), 'listening');
    gateway.port = (gateway.server.address() as AddressInfo).port;
    gateway.origin = `http${tls ? 's' : ''}://${address.includes(':') ? `[${address}]` : address}:${gateway.port}`;
    return gateway;
  }

  stop(): void {
    this.server.close().closeAllConnections();
  }
}
