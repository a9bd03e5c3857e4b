import { getConfig } from '@/lib/config';
import { Failure } from '@/lib/failure';

/** Stops another site from making a change with our cookie. Browsers send `Origin` with any change. */
export function checkOrigin(request: Request): void {
  if (['GET', 'HEAD', 'OPTIONS'].includes(request.method)) return;
  if (request.headers.get('origin') !== getConfig().appUrl) {
    throw new Failure('invalid_origin', 'the request did not come from this site');
  }
}

/**
 * Where to move a visitor who came by another host name, such as www or a preview. A cookie set
 * there would never reach the callback. The marker prevents a loop behind a proxy that hides the host.
 */
export function findCanonicalUrl(request: Request): string | undefined {
  const { appUrl } = getConfig();
  const host = request.headers.get('x-forwarded-host') ?? request.headers.get('host');
  const { pathname, searchParams } = new URL(request.url);
  if (host === new URL(appUrl).host || searchParams.has('moved')) return undefined;
  searchParams.set('moved', '1');
  return `${appUrl}${pathname}?${searchParams}`;
}
