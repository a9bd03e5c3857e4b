// Next.js middleware. This file is yours to change: pass your own proxy to authProxy. See docs/next.md.
import { authProxy } from '@/lib/auth/proxy';

export const proxy = authProxy();

// The paths after `?!` skip the proxy. Add public pages there to serve them faster, as in `pricing$|blog/|`.
export const config = {
  matcher: [
    '/((?!_next/|static/|icon.svg|theme.css|api/(?:auth|account|cron|health)(?:/|$)).*)',
    '/',
  ],
};
