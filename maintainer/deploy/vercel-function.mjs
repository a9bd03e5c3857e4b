// Serves one function of Vercel's build from the current folder, and sends its port to the parent process.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';

const { handler, useWebApi } = JSON.parse(readFileSync('.vc-config.json', 'utf8'));
const launcher = createRequire(import.meta.url)(resolve(handler));

async function serveWebApi(incoming, outgoing) {
  const { method, headers } = incoming;
  const body = method === 'GET' ? undefined : await buffer(incoming);
  const response = await launcher(
    new Request(`http://${headers.host}${incoming.url}`, { method, headers, body }),
  );
  outgoing.writeHead(response.status, [...response.headers].flat()).end(await response.text());
}

const server = createServer(useWebApi ? serveWebApi : launcher);
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('disconnect', () => process.exit());
