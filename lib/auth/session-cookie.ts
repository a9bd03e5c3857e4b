import { z } from 'zod';
import { ABSOLUTE_LIFETIME } from '@/lib/account/sessions';
import { randomToken } from '@/lib/secrets';
import { DAY } from '@/lib/time';
import { deleteCookie, readCookie, seal, setCookie, unseal } from './cookies';

const schema = z.object({ token: z.string() });

export async function setSessionCookie(token: string): Promise<void> {
  const sealed = await seal('session', { token }, ABSOLUTE_LIFETIME);
  await setCookie('session', sealed, { lifetime: ABSOLUTE_LIFETIME });
}

export async function clearSessionCookies(): Promise<void> {
  await deleteCookie('session');
  await deleteCookie('browser');
}

// Unsealing costs more than the query does, so recent results are remembered. This says only which
// token a cookie holds. Whether that session is alive is still up to the database.
const recentTokens = new Map<string, string>();
const MAX_RECENT_TOKENS = 5000;

export async function readSessionCookie(): Promise<string | undefined> {
  const sealed = await readCookie('session');
  if (!sealed) return undefined;
  const known = recentTokens.get(sealed);
  if (known) return known;

  const token = (await unseal('session', sealed, schema))?.token;
  if (recentTokens.size >= MAX_RECENT_TOKENS) recentTokens.clear();
  // The key is a copy, as a slice would keep the whole Cookie header in memory.
  if (token && sealed.length < 512) recentTokens.set(Buffer.from(sealed).toString(), token);
  return token;
}

/**
 * Lets a new session replace this browser's old one. The session cookie cannot do that: it is Lax,
 * so Apple's POST comes without it.
 */
export async function identifyBrowser(): Promise<string> {
  const known = await readCookie('browser');
  const browserId = known && /^[\w-]{43}$/.test(known) ? known : randomToken();
  await setCookie('browser', browserId, { lifetime: ABSOLUTE_LIFETIME + DAY });
  return browserId;
}
