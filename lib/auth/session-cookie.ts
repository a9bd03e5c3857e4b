// The session cookie, and the two small cookies that go with it.
import { sessionLifetime } from '@/lib/account/session-lifetime';
import { findSession, type Session } from '@/lib/account/session-lookup';
import { type Caller, mayUseCookie } from '@/lib/http/origin';
import { randomToken } from '@/lib/settings/secrets';
import { DAY } from '@/lib/settings/time';
import { deleteCookie, readCookie, seal, setCookie } from './cookies';
import { openSessionCookie } from './resolve-session';

/** The cookie holds only the session token. Everything else about the session is in the database. */
export async function setSessionCookie(token: string): Promise<void> {
  const { maxAge } = sessionLifetime();
  await setCookie('session', await seal('session', { token }, maxAge), { lifetime: maxAge });
  await announceChange();
}

/** The session token in this request's cookie. */
export async function readSessionCookie(): Promise<string | undefined> {
  return openSessionCookie(await readCookie('session'));
}

/** The cookie's session, with no CSRF check. Never change anything on the strength of this alone. */
export async function findBrowserSession(): Promise<Session | null> {
  const token = await readSessionCookie();
  return token ? findSession(token) : null;
}

/** Tells `useUser()` to fetch the user again, by deleting the cookie that it watches. */
export async function announceChange(): Promise<void> {
  if (await readCookie('shown')) await deleteCookie('shown');
}

/** It leaves the cookies alone if the request is another site's, or an app's that happens to hold them. */
export async function clearSessionCookies(request: Caller, ended: Session | null): Promise<void> {
  const isThisBrowser = ended ? ended.isBrowser : mayUseCookie(request);
  if (!isThisBrowser) return;
  await deleteCookie('session');
  await deleteCookie('browser');
  await announceChange();
}

/**
 * Gives the browser a random ID, so that a new session can replace its old one. The session cookie cannot
 * serve for that: it is SameSite=Lax, so Apple's POST arrives without it.
 */
export async function identifyBrowser(): Promise<string> {
  const known = await readCookie('browser');
  const browserId = known && /^[\w-]{43}$/.test(known) ? known : randomToken();
  await setCookie('browser', browserId, { lifetime: sessionLifetime().maxAge + DAY });
  return browserId;
}
