// Which responses no cache may store, and the headers that say so. Both `withAuth` and `authProxy`
// apply these rules. next.config.ts loads this file, so it imports nothing.

/**
 * The request headers that make a response private. Each value is a regular expression for the whole
 * header. The attempt cookie counts because the response that ends a sign-in sets the session cookie.
 */
export const CREDENTIALS = [
  { key: 'cookie', value: '.*siwa\\.(?:session=|attempt\\.).*' },
  { key: 'authorization', value: '[Bb][Ee][Aa][Rr][Ee][Rr] +[\\w-]{43}' },
];

/** Our route handlers are in these folders. Nothing in them is cacheable, signed in or not. */
export const OUR_API_FOLDERS = ['/api/auth', '/api/account', '/api/cron', '/api/health'];

/** `Cache-Control` alone is not enough, because some CDN or gateway prefers each of the others. */
export const NO_STORE_HEADERS: Readonly<Record<string, string>> = {
  'Cache-Control': 'no-store',
  'CDN-Cache-Control': 'no-store',
  'Vercel-CDN-Cache-Control': 'no-store',
  'Cloudflare-CDN-Cache-Control': 'no-store',
  'Netlify-CDN-Cache-Control': 'no-store',
  'Surrogate-Control': 'no-store',
  'Edge-Control': 'no-store',
  'X-Accel-Expires': '0',
};

/**
 * For a header that controls caching, returns the one spelling of its name that we use, and the value
 * that forbids storing. It also knows other CDNs' headers, which end in `-Cache-Control` (RFC 9213).
 */
export function findNoStoreHeader(name: string): { key: string; value: string } | undefined {
  const lowerCase = name.toLowerCase();
  for (const [key, value] of Object.entries(NO_STORE_HEADERS)) {
    if (key.toLowerCase() === lowerCase) return { key, value };
  }
  return lowerCase.endsWith('-cache-control') ? { key: lowerCase, value: 'no-store' } : undefined;
}

/** Whether a request carries one of our cookies, or a bearer token that looks like ours. */
export function hasCredentials(headers: Headers): boolean {
  return CREDENTIALS.some(({ key, value }) => headers.get(key)?.match(`^${value}$`));
}

/** Whether `path` is `folder` itself, or anything below it. */
export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(`${folder}/`);
}
