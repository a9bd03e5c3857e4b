// The one rule for who a request is from. `getCurrentUser()` and `getUserFromRequest()` both use it,
// so nothing here needs Next.js.
import { LRUCache } from 'lru-cache';
import * as z from 'zod';
import { findSession, type Session } from '@/lib/account/session-lookup';
import { type Caller, mayUseCookie, readBearerToken, wrongOrigin } from '@/lib/http/origin';
import { sha256 } from '@/lib/settings/secrets';
import { unseal } from './seal';

/**
 * A bearer token that is a live session wins. Any other bearer token may be a gateway's, and is ignored.
 * Then the session cookie counts. Throws `invalid_origin` if another site is trying to use that cookie.
 */
export async function resolveSession(
  request: Caller,
  sessionCookie: string | undefined,
): Promise<Session | null> {
  const bearerToken = readBearerToken(request.headers);
  const appSession = bearerToken && (await findSession(bearerToken));
  if (appSession) return appSession;

  const token = await openSessionCookie(sessionCookie);
  if (!token) return null;
  if (!mayUseCookie(request)) throw wrongOrigin();
  return findSession(token);
}

const cookieSchema = z.object({ token: z.string() });

// Unsealing costs more than the query does, so recent results are cached, by the cookie's hash. The
// cache only says which token a cookie holds. The database still decides whether that session is live.
const recentTokens = new LRUCache<string, string>({ max: 50_000 });

/** The session token inside a session cookie. */
export async function openSessionCookie(sealed: string | undefined): Promise<string | undefined> {
  if (!sealed) return undefined;
  const key = sha256(sealed);
  const token = recentTokens.get(key) ?? (await unseal('session', sealed, cookieSchema))?.token;
  if (token) recentTokens.set(key, token);
  return token;
}
