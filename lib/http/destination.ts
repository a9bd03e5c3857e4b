import type { SignInCode } from '@/lib/failure';

export const DEFAULT_DESTINATION = '/account';

/** proxy.ts tells `requireUser()` in this request header where the person was going. */
export const DESTINATION_HEADER = 'x-return-to';

/** It travels in a cookie. */
const MAX_LENGTH = 1024;
const BASE = 'https://this-site.invalid';

/** A path on this site, or else the default. The URL parser decides, as it will in the browser. */
export function safeDestination(input: unknown): string {
  const url = typeof input === 'string' && input.startsWith('/') ? URL.parse(input, BASE) : null;
  if (url?.origin !== BASE) return DEFAULT_DESTINATION;
  const path = url.pathname + url.search + url.hash;
  // "/.//other.example" comes out as "//other.example", and a sign-in route would start over.
  const isUsable =
    !path.startsWith('//') && !path.startsWith('/api/auth/') && path.length <= MAX_LENGTH;
  return isUsable ? path : DEFAULT_DESTINATION;
}

export function withDestination(path: string, returnTo: string = DEFAULT_DESTINATION): string {
  if (returnTo === DEFAULT_DESTINATION) return path;
  return `${path}${path.includes('?') ? '&' : '?'}return_to=${encodeURIComponent(returnTo)}`;
}

export function signInPath({ error, returnTo }: { error?: SignInCode; returnTo?: string }): string {
  return withDestination(error ? `/?error=${error}` : '/', returnTo);
}
