import { NextResponse } from 'next/server';
import { absoluteUrl } from '@/lib/auth';
import { getUserFromRequest } from '@/lib/auth/node';
import { authProxy } from '@/lib/auth/proxy';
import { findDetour } from '@/lib/members';

/** Someone who does not accept the terms can still sign in again, and delete their account. */
const OPEN_PATHS = ['/welcome', '/sign-in', '/email-code', '/passkey', '/account/delete'];

// This covers every page, also one that you add later. A server action must still call `requireMember`.
export const proxy = authProxy(async (request) => {
  const { pathname, search } = request.nextUrl;
  if (request.method !== 'GET' || OPEN_PATHS.includes(pathname)) return;
  // If the database is down, the page finds that out too, and shows the error page.
  const user = await getUserFromRequest(request).catch(() => null);
  const detour = user && (await findDetour(user, pathname + search));
  if (detour) return NextResponse.redirect(absoluteUrl(detour));
});

export const config = {
  matcher: ['/((?!_next/|icon.svg|theme.css|api/(?:auth|account|cron|health)(?:/|$)).*)', '/'],
};
