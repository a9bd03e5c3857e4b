import { getConfig, isDevelopment } from '@/lib/config';

/** For every page and route. Those that need no settings are in next.config.ts. */
export function setPrivateHeaders(headers: Headers): void {
  headers.set('cache-control', 'no-store');
  if (getConfig().isHttps) {
    headers.set('strict-transport-security', 'max-age=31536000; includeSubDomains');
  }
}

export function contentSecurityPolicy(nonce: string, ...directives: string[]): string {
  return [
    "default-src 'self'",
    // In development React uses eval to rebuild the server's stack traces.
    `script-src 'nonce-${nonce}' 'strict-dynamic'${isDevelopment ? " 'unsafe-eval'" : ''}`,
    // A nonce cannot cover the style attribute, which carries the button's size.
    "style-src 'self' 'unsafe-inline'",
    "object-src 'none'",
    "base-uri 'none'",
    "frame-ancestors 'none'",
    ...directives,
  ].join('; ');
}
