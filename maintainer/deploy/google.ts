import { once } from 'node:events';
import { createServer } from 'node:http';
import Provider, { interactionPolicy } from 'oidc-provider';

/**
 * A real OpenID provider on loopback, in Google's place. A test steers it through the result:
 * `account` is the email address of whoever signs in, or undefined to cancel; `hd` is their Workspace
 * domain; `showsChooser` adds a page that Back can return to; and `isDown` fails every request.
 */
export async function startGoogle(redirectUris) {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const settings = {
    GOOGLE_ISSUER: issuer,
    GOOGLE_CLIENT_ID: 'notes',
    GOOGLE_CLIENT_SECRET: 'secret',
  };
  const google = { settings, account: undefined, stop: () => server.close().closeAllConnections() };

  const policy = interactionPolicy.base();
  policy.add(new interactionPolicy.Prompt({ name: 'select_account', requestable: true }));
  const provider = new Provider(issuer, {
    clients: [
      {
        client_id: 'notes',
        client_secret: 'secret',
        redirect_uris: redirectUris,
        token_endpoint_auth_method: 'client_secret_post',
      },
    ],
    claims: { email: ['email', 'email_verified', 'hd'], profile: ['given_name', 'family_name'] },
    // Google puts them in the ID token.
    conformIdTokenClaims: false,
    interactions: { policy },
    features: { devInteractions: { enabled: false } },
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: () => ({
        sub,
        email: sub,
        hd: google.hd,
        email_verified: true,
        given_name: 'Gale',
        family_name: 'Sample',
      }),
    }),
  });
  const handle = provider.callback();
  server.on('request', async (request, response) => {
    if (google.isDown) return response.writeHead(503).end();
    if (google.showsChooser && /^\/auth\?(?!.*&chosen)/.test(request.url)) {
      const link = `<main><a href="${request.url}&chosen">Choose</a></main>`;
      return response.writeHead(200, { 'content-type': 'text/html' }).end(link);
    }
    if (!request.url.startsWith('/interaction/')) {
      // It remembers nobody, so that each visit can be another person's.
      request.headers.cookie = request.headers.cookie?.replace(/_session[^;]*;? ?/g, '') ?? '';
      return handle(request, response);
    }
    const accountId = google.account;
    if (!accountId) {
      return provider.interactionFinished(request, response, { error: 'access_denied' });
    }
    const grant = new provider.Grant({ accountId, clientId: 'notes' });
    grant.addOIDCScope('openid email profile');
    await provider.interactionFinished(request, response, {
      select_account: {},
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  });
  return google;
}
