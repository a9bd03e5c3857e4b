// The example's outside services, on loopback: a mail server, Sentry and a payment provider.
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { createServer as createTcpServer } from 'node:net';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';

async function listen(server) {
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return `127.0.0.1:${server.address().port}`;
}

/** Speaks just enough SMTP to receive messages. While `isRefusing` is set, it refuses every address. */
export async function startMailbox() {
  const messages = [];
  const server = createTcpServer((socket) => {
    let to;
    let lines;
    socket.write('220 Ready\r\n');
    const reader = createInterface({ input: socket, crlfDelay: Infinity });
    reader.on('error', () => {});
    reader.on('line', (line) => {
      if (lines && line !== '.') return lines.push(line);
      if (mailbox.isRefusing && line.startsWith('RCPT')) return socket.write('550 No\r\n');
      if (lines) messages.push({ to, text: lines.join('\n') });
      to = /^RCPT TO:<(.*)>/.exec(line)?.[1] ?? to;
      lines = line === 'DATA' ? [] : undefined;
      socket.write(lines ? '354 Go on\r\n' : '250 OK\r\n');
    });
  });
  const settings = { SMTP_URL: `smtp://${await listen(server)}`, MAIL_FROM: 'notes@example.com' };
  const mailbox = { settings, messages, isRefusing: false, stop: () => server.close() };
  return mailbox;
}

/** Collects the error events in Sentry's envelopes. */
export async function startSentry() {
  const events = [];
  const server = createHttpServer(async (request, response) => {
    const body = await buffer(request);
    const envelope = request.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body;
    const items = String(envelope).trim().split('\n').map(JSON.parse);
    events.push(...items.filter((item) => item.exception));
    response.end('{}');
  });
  const settings = { SENTRY_DSN: `http://key@${await listen(server)}/1` };
  return { settings, events, stop: () => server.close().closeAllConnections() };
}

/** Records each request, and responds with `billing.status`. */
export async function startBilling() {
  const server = createHttpServer((request, response) => {
    billing.requests.push(`${request.method} ${request.url} ${request.headers.authorization}`);
    response.writeHead(billing.status).end();
  });
  const billing = {
    settings: { BILLING_URL: `http://${await listen(server)}`, BILLING_KEY: 'key' },
    status: 200,
    requests: [],
    stop: () => server.close().closeAllConnections(),
  };
  return billing;
}
