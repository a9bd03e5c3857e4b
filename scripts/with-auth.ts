// The import path of earlier releases, which a next.config.ts may still use.
export { withAuth } from '../lib/next/with-auth';
