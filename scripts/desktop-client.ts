// `npm run desktop [server URL]`: a desktop app's side of the hand-back (RFC 8252), with a stock
// OAuth client. Start `npm run dev` first.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import * as oauth from 'openid-client';
import { readDevFile } from './lib/dev-folder';
import { main } from './lib/main';
import { readPaths } from './lib/routing';

main(async () => {
  const site = URL.parse(process.argv[2] ?? readDevFile('url') ?? '')?.origin;
  if (!site) throw new Error("Start `npm run dev` in another terminal, or give a server's URL.");

  const paths = await readPaths();
  const client = new oauth.Configuration(
    {
      issuer: site,
      authorization_endpoint: `${site}${paths.of('/api/auth/app/authorize')}`,
      token_endpoint: `${site}${paths.of('/api/auth/app/token')}`,
    },
    'desktop-example',
    undefined,
    oauth.None(),
  );
  if (site.startsWith('http:')) oauth.allowInsecureRequests(client);

  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const redirectUri = `http://127.0.0.1:${(listener.address() as AddressInfo).port}/callback`;
  const verifier = oauth.randomPKCECodeVerifier();
  const state = oauth.randomState();
  const link = oauth.buildAuthorizationUrl(client, {
    redirect_uri: redirectUri,
    state,
    code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
  });
  console.log(`Open this in a browser:\n\n${link.href}\n`);

  const [request, response] = (await once(listener, 'request')) as [
    IncomingMessage,
    ServerResponse,
  ];
  response
    .setHeader('connection', 'close')
    .end('You can close this tab and go back to the terminal.');
  listener.close().closeIdleConnections();

  const checks = { pkceCodeVerifier: verifier, expectedState: state };
  const tokens = await oauth
    .authorizationCodeGrant(client, new URL(request.url ?? '', redirectUri), checks)
    .catch((error: unknown) => {
      throw error instanceof oauth.AuthorizationResponseError
        ? new Error(`Not signed in: ${error.error}, ${error.error_description}`)
        : error;
    });

  const session = await fetch(`${site}${paths.of('/api/auth/session')}`, {
    headers: { authorization: `Bearer ${tokens.access_token}` },
  });
  console.log(JSON.stringify(await session.json(), null, 2));
  listener.closeAllConnections();
});
