// GET starts a sign-in, POST starts a link, and Google returns to the GET.
import { cookies } from 'next/headers';
import * as oidc from 'openid-client';
import {
  absoluteUrl,
  getCurrentUser,
  linkMethod,
  requireUser,
  safeDestination,
  signInWith,
} from '@/lib/auth';

const SIGN_IN_PATH = '/sign-in';
const { GOOGLE_CLIENT_ID = '', GOOGLE_CLIENT_SECRET, GOOGLE_ISSUER } = process.env;
const issuer = new URL(GOOGLE_ISSUER ?? 'https://accounts.google.com');
// Plain http is for a stand-in on this machine.
const insecure = issuer.hostname === '127.0.0.1' ? [oidc.allowInsecureRequests] : [];
const execute = [...insecure, oidc.enableNonRepudiationChecks];
const discover = () =>
  oidc.discovery(issuer, GOOGLE_CLIENT_ID, GOOGLE_CLIENT_SECRET, undefined, { execute });

const here = () => absoluteUrl('/api/auth/google');
const isHttps = () => here().startsWith('https:');
// With the prefix, no subdomain can plant an attempt of its own.
const cookieName = () => (isHttps() ? '__Host-google' : 'google');
const setAttempt = async (value: string, maxAge: number) =>
  (await cookies()).set(cookieName(), value, {
    httpOnly: true,
    secure: isHttps(),
    sameSite: 'lax',
    maxAge,
  });

function goTo(path: string, error?: string) {
  const url = new URL(absoluteUrl(path));
  if (error) url.searchParams.set('error', error);
  return new Response(null, {
    status: 303,
    headers: { location: url.href, 'cache-control': 'no-store' },
  });
}

async function start(destination: unknown, linkTo?: string) {
  const [state, nonce, verifier] = [
    oidc.randomState(),
    oidc.randomNonce(),
    oidc.randomPKCECodeVerifier(),
  ];
  await setAttempt(
    JSON.stringify({ state, nonce, verifier, linkTo, returnTo: safeDestination(destination) }),
    600,
  );
  const url = oidc.buildAuthorizationUrl(await discover(), {
    redirect_uri: here(),
    scope: 'openid email profile',
    // Or Google would sign in again with no click from the person.
    prompt: 'select_account',
    state,
    nonce,
    code_challenge: await oidc.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
  });
  return goTo(url.href);
}

export async function POST(request: Request) {
  const user = await requireUser();
  const form = new URLSearchParams(await request.text());
  const returnTo = safeDestination(form.get('return_to'));
  // The form may have been drawn for someone who was signed in here before.
  return form.get('account') === user.id
    ? start(returnTo, user.id)
    : goTo(returnTo, 'account_changed');
}

export async function GET(request: Request) {
  const query = new URL(request.url).searchParams;
  if (!query.has('state')) return start(query.get('return_to'));

  const attempt = JSON.parse((await cookies()).get(cookieName())?.value || '{}');
  if (attempt.state !== query.get('state')) return goTo(SIGN_IN_PATH, 'expired');
  await setAttempt('', 0);
  const { linkTo, nonce, state, verifier } = attempt;
  const returnTo = safeDestination(attempt.returnTo);

  const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
  const claims = await discover()
    .then((google) => oidc.authorizationCodeGrant(google, new URL(`${here()}?${query}`), checks))
    .then(
      (tokens) => tokens.claims(),
      () => undefined,
    );
  if (!claims) {
    const error = query.get('error') === 'access_denied' ? 'cancelled' : 'invalid_response';
    return goTo(
      linkTo ? returnTo : `${SIGN_IN_PATH}?return_to=${encodeURIComponent(returnTo)}`,
      error,
    );
  }

  const identity = { method: 'google', subject: claims.sub };
  if (linkTo) {
    // Someone else may have signed in here meanwhile.
    if ((await getCurrentUser())?.id !== linkTo) return goTo(returnTo, 'expired');
    return goTo(returnTo, (await linkMethod(identity)).error);
  }
  const text = (claim: string) => claims[claim] as string | undefined;
  const { redirectTo } = await signInWith({
    ...identity,
    email: text('email'),
    emailVerified: claims.email_verified === true,
    name: { firstName: text('given_name'), lastName: text('family_name') },
    returnTo,
  });
  return goTo(redirectTo);
}
