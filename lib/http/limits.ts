// next.config.ts loads this file too, so it imports nothing.

/** The largest request body that your routes accept through the proxy, unless you configure another. */
export const MAX_PROXIED_BODY_BYTES = 10 * 1024 * 1024;
