import { z } from 'zod';
import { buildAuthorizeUrl } from '@/lib/apple/authorize';
import { getConfig } from '@/lib/config';
import { Failure } from '@/lib/failure';
import { findCanonicalUrl } from '@/lib/http/origin';
import { seeOther } from '@/lib/http/respond';
import { randomToken } from '@/lib/secrets';
import { HOUR, MINUTE } from '@/lib/time';
import { cookieGroup } from './cookie-group';
import { identifyBrowser } from './session-cookie';

/** How long a person has at Apple. */
export const ATTEMPT_LIFETIME = 15 * MINUTE;

const browserTarget = z.object({ returnTo: z.string(), browserId: z.string() });

const appTarget = z.object({
  clientId: z.string(),
  redirectUri: z.string(),
  codeChallenge: z.string(),
  state: z.string().optional(),
});

const schema = z.object({
  state: z.string(),
  nonce: z.string(),
  /** Unlike those two, this never leaves the sealed cookie. */
  secret: z.string(),
  startedAt: z.number(),
  target: z.union([browserTarget, appTarget]),
});

export type Attempt = z.infer<typeof schema>;
export type BrowserTarget = z.infer<typeof browserTarget>;
export type AppTarget = z.infer<typeof appTarget>;

// A cookie for each attempt, so that tabs do not overwrite each other. It outlives the attempt, so
// that a person who comes back late keeps their name and their destination.
const attempts = cookieGroup({
  purpose: 'attempt',
  schema,
  keyOf: ({ state }) => state,
  lifetime: HOUR,
  maxCount: 5,
  maxBytes: 4000,
});

/** The return URL to register with Apple. */
export function callbackUrl(): string {
  return `${getConfig().appUrl}/api/auth/apple/callback`;
}

/** Step 1: remember the attempt in a cookie, and send the browser to Apple. */
export async function startSignIn(
  request: Request,
  goal: { returnTo: string } | AppTarget,
): Promise<Response> {
  const canonicalUrl = findCanonicalUrl(request);
  if (canonicalUrl) return seeOther(canonicalUrl);

  const target = 'returnTo' in goal ? { ...goal, browserId: await identifyBrowser() } : goal;
  const [state, nonce, secret] = [randomToken(), randomToken(), randomToken()];
  await attempts.add({ state, nonce, secret, startedAt: Date.now(), target });
  return seeOther(
    buildAuthorizeUrl(getConfig().apple, { redirectUri: callbackUrl(), state, nonce }),
  );
}

/** A prefetch, or an image on someone else's page, must not push out the attempts under way. */
export function refusePrefetch({ headers }: Request): void {
  const isPrefetch = ['sec-purpose', 'purpose', 'next-router-prefetch'].some((name) =>
    headers.has(name),
  );
  if (isPrefetch || (headers.get('sec-fetch-dest') ?? 'document') !== 'document') {
    throw new Failure('invalid_request', 'a sign-in starts only when a person follows the link');
  }
}

/** The attempt that this very browser began with that state. */
export function findAttempt(state: string): Promise<Attempt | undefined> {
  return attempts.find(state);
}

export function endAttempt({ state }: Attempt): Promise<void> {
  return attempts.remove(state);
}
