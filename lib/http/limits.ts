// next.config.ts loads this file too, so it imports by relative path.

/** The largest request body that our own routes accept. */
export { MAX_BODY_BYTES } from '../apple/request-body';

/** The largest request body that your routes accept through the proxy, unless you configure another. */
export const MAX_PROXIED_BODY_BYTES = 10 * 1024 * 1024;
