import * as z from 'zod';
import { buildAuthorizeUrl } from '@/lib/apple/authorize';
import { getConfig } from '@/lib/config';
import { absoluteUrl } from '@/lib/http/destination';
import { Failure } from '@/lib/http/failure';
import { seeOther, wantsPage } from '@/lib/http/respond';
import { signState } from '@/lib/relay/state';
import { returnUrlOf } from '@/lib/settings/built';
import { randomToken } from '@/lib/settings/secrets';
import { HOUR, MINUTE } from '@/lib/settings/time';
import { cookieGroup } from './cookie-group';
import { identifyBrowser } from './session-cookie';

/** How long a person has at Apple. */
export const ATTEMPT_LIFETIME = 15 * MINUTE;

const browserTarget = z.union([
  z.object({ returnTo: z.string(), browserId: z.string() }),
  /** To link Apple to the user of the session with this token hash. */
  z.object({ returnTo: z.string(), linkTo: z.string() }),
]);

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

export function returnUrl(): string {
  const { appUrl, relayUrl } = getConfig();
  return returnUrlOf(appUrl, relayUrl);
}

/** Step 1: remember the attempt in a cookie, and send the browser to Apple. */
export async function startSignIn(
  request: Request,
  goal: { returnTo: string } | AppTarget,
): Promise<Response> {
  const canonicalUrl = findCanonicalUrl(request);
  if (canonicalUrl) return seeOther(canonicalUrl);
  return sendToApple(
    request,
    'returnTo' in goal ? { ...goal, browserId: await identifyBrowser() } : goal,
  );
}

export async function sendToApple(request: Request, target: Attempt['target']): Promise<Response> {
  const [state, nonce, secret] = [await createState(request), randomToken(), randomToken()];
  await attempts.add({ state, nonce, secret, startedAt: Date.now(), target });
  return seeOther(buildAuthorizeUrl(getConfig().apple, { redirectUri: returnUrl(), state, nonce }));
}

async function createState(request: Request): Promise<string> {
  const { appUrl, relayUrl, relaySecret } = getConfig();
  const destination = findOwnOrigin(request) ?? appUrl;
  const random = randomToken();
  if (!relayUrl || !relaySecret) return random;
  return signState(relaySecret, { destination, random }, new Date(Date.now() + ATTEMPT_LIFETIME));
}

function findOwnOrigin({ headers }: Request): string | undefined {
  const { appUrl, branchUrl } = getConfig();
  const host = headers.get('x-forwarded-host') ?? headers.get('host');
  return [appUrl, branchUrl].find((url) => url && new URL(url).host === host);
}

/**
 * Where to move a visitor who came by another host name, such as www. A cookie set there would never
 * reach the callback. The marker prevents a loop behind a proxy that hides the host.
 */
function findCanonicalUrl(request: Request): string | undefined {
  const { pathname, searchParams } = new URL(request.url);
  if (findOwnOrigin(request) || searchParams.has('moved')) return undefined;
  searchParams.set('moved', '1');
  return absoluteUrl(`${pathname.slice(pathname.lastIndexOf('/api/auth/'))}?${searchParams}`);
}

/** A prefetch, or an image on someone else's page, must not push out the attempts under way. */
export function refusePrefetch(request: Request): void {
  const { headers } = request;
  const marks = ['sec-purpose', 'purpose', 'x-purpose', 'x-moz', 'next-router-prefetch'];
  const [destination, mode] = [headers.get('sec-fetch-dest'), headers.get('sec-fetch-mode')];
  // A service worker that passes a navigation on loses its destination, and in Firefox its mode too.
  const isPassedOn =
    destination === 'empty' &&
    (mode === 'navigate' || (mode === 'same-origin' && wantsPage(request)));
  const isNavigation = !destination || destination === 'document' || isPassedOn;
  if (!isNavigation || marks.some((name) => headers.has(name))) {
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
