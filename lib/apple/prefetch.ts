import { Failure } from './failure';

const PREFETCH_HEADERS = ['sec-purpose', 'purpose', 'x-purpose', 'x-moz', 'next-router-prefetch'];

/**
 * A browser keeps only its five newest attempts. So a prefetch, or an image on someone else's page,
 * must not start one: it could push out an attempt that is under way.
 */
export function refusePrefetch(request: Request): void {
  const { headers } = request;
  const destination = headers.get('sec-fetch-dest');
  const mode = headers.get('sec-fetch-mode');
  const wantsPage = headers.get('accept')?.includes('text/html');
  // When a service worker forwards a navigation, its destination is lost, and in Firefox its mode too.
  const isForwarded =
    destination === 'empty' && (mode === 'navigate' || (mode === 'same-origin' && wantsPage));
  const isNavigation = !destination || destination === 'document' || isForwarded;
  if (!isNavigation || PREFETCH_HEADERS.some((name) => headers.has(name))) {
    throw new Failure('invalid_request', 'a sign-in starts only when a person follows the link');
  }
}
