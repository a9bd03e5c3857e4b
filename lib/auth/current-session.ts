import { headers } from 'next/headers';
import { redirect, unauthorized } from 'next/navigation';
import { cache } from 'react';
import { findSession, type Session } from '@/lib/account/sessions';
import { Failure } from '@/lib/failure';
import { DESTINATION_HEADER, safeDestination, signInPath } from '@/lib/http/destination';
import { checkOrigin } from '@/lib/http/origin';
import { readCookie } from './cookies';
import { readSessionCookie } from './session-cookie';

/** Other schemes are not ours: a staging site behind Basic authentication still uses the cookie. */
export function readBearerToken(requestHeaders: Headers): string | undefined {
  return /^Bearer +(.*)$/i.exec(requestHeaders.get('authorization') ?? '')?.[1];
}

/** From the bearer token, or else the cookie. However often a page asks, it is one query. */
export const getSession = cache(async (): Promise<Session | null> => {
  const token = readBearerToken(await headers()) ?? (await readSessionCookie());
  return token ? findSession(token) : null;
});

/** Sends a signed-out person to sign in and come back. A program gets 401. */
export async function requireSession(): Promise<Session> {
  const session = await getSession();
  if (session) return session;
  const destination = (await headers()).get(DESTINATION_HEADER);
  if (!destination) unauthorized();
  redirect(signInPath({ returnTo: safeDestination(destination) }));
}

/** For our own routes, which proxy.ts does not cover. */
export async function requireSessionForChange(request: Request): Promise<Session> {
  // A browser adds the cookie by itself, but never a bearer token.
  if (readBearerToken(request.headers) === undefined && (await readCookie('session'))) {
    checkOrigin(request);
  }
  const session = await getSession();
  if (!session) throw new Failure('unauthorized', 'not signed in');
  return session;
}
