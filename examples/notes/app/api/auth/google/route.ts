// Sign in with Google, by OpenID Connect. The same route starts an attempt and receives the result.
import { notFound } from 'next/navigation';
import * as oidc from 'openid-client';
import * as z from 'zod';
import { absoluteUrl, finishAttempt, startAttempt } from '@/lib/auth';

const PATH = '/api/auth/google';

interface AttemptData {
  nonce: string;
  verifier: string;
}

const idTokenClaims = z.object({
  sub: z.string(),
  email: z.string().optional(),
  email_verified: z.boolean().optional(),
  hd: z.string().optional(),
  given_name: z.string().optional(),
  family_name: z.string().optional(),
});

const { GOOGLE_CLIENT_ID = '', GOOGLE_CLIENT_SECRET, GOOGLE_ISSUER } = process.env;

/** Without these variables, the auth config does not list the method. */
function requireConfigured(): void {
  if (!GOOGLE_CLIENT_ID || !GOOGLE_CLIENT_SECRET) notFound();
}

function discoverGoogle(): Promise<oidc.Configuration> {
  const issuer = new URL(GOOGLE_ISSUER || 'https://accounts.google.com');
  // This makes openid-client check the ID token's signature.
  const execute = [oidc.enableNonRepudiationChecks];
  // A provider that runs on your own computer has no TLS certificate.
  if (issuer.hostname === '127.0.0.1') execute.push(oidc.allowInsecureRequests);
  return oidc.discovery(issuer, GOOGLE_CLIENT_ID, GOOGLE_CLIENT_SECRET, undefined, { execute });
}

/**
 * Google vouches only for Gmail and for Workspace accounts, which have an `hd` claim. It checked
 * any other email address once, and that mailbox may have a new owner by now.
 */
function isEmailVerified(claims: z.infer<typeof idTokenClaims>): boolean {
  const isHostedByGoogle = Boolean(claims.hd || claims.email?.endsWith('@gmail.com'));
  return claims.email_verified === true && isHostedByGoogle;
}

function start(request: Request): Promise<Response> {
  requireConfigured();
  return startAttempt('google', request, async ({ state }) => {
    const nonce = oidc.randomNonce();
    const verifier = oidc.randomPKCECodeVerifier();
    const url = oidc.buildAuthorizationUrl(await discoverGoogle(), {
      redirect_uri: absoluteUrl(PATH),
      scope: 'openid email profile',
      // Without this, Google could confirm a reauthentication with no click from the user.
      prompt: 'select_account',
      state,
      nonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
    });
    return { url: url.href, data: { nonce, verifier } };
  });
}

export const POST = start;

export async function GET(request: Request): Promise<Response> {
  const query = new URL(request.url).searchParams;
  const state = query.get('state');
  if (!state) return start(request);
  requireConfigured();

  const { redirectTo } = await finishAttempt<AttemptData>('google', state, async ({ data }) => {
    if (query.get('error') === 'access_denied') return { error: 'cancelled' };

    // Behind a reverse proxy, request.url is not the public URL that Google knows.
    const callbackUrl = new URL(`${absoluteUrl(PATH)}?${query}`);
    try {
      const tokens = await oidc.authorizationCodeGrant(await discoverGoogle(), callbackUrl, {
        expectedState: state,
        expectedNonce: data.nonce,
        pkceCodeVerifier: data.verifier,
      });
      const claims = idTokenClaims.parse(tokens.claims());
      return {
        subject: claims.sub,
        email: claims.email,
        emailVerified: isEmailVerified(claims),
        name: { firstName: claims.given_name, lastName: claims.family_name },
      };
    } catch (error) {
      const isBadCode = error instanceof oidc.ResponseBodyError && error.error === 'invalid_grant';
      if (isBadCode) return { error: 'invalid_response' };
      // An outage or a wrong client secret. finishAttempt logs it and passes it to onError.
      throw error;
    }
  });
  return Response.redirect(absoluteUrl(redirectTo), 303);
}
