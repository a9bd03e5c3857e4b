import { once } from 'node:events';
import { createServer } from 'node:http';
import Provider, { interactionPolicy } from 'oidc-provider';

/** A real OpenID provider on loopback, in Google's place. Whoever `account` names is signed in there. */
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
    claims: { email: ['email', 'email_verified'], profile: ['given_name', 'family_name'] },
    // Google puts them in the ID token.
    conformIdTokenClaims: false,
    interactions: { policy },
    features: { devInteractions: { enabled: false } },
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: () => ({
        sub,
        email: `${sub}@example.com`,
        email_verified: true,
        given_name: 'Gale',
        family_name: sub,
      }),
    }),
  });
  const handle = provider.callback();
  server.on('request', async (request, response) => {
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
