import { withSentryConfig } from '@sentry/nextjs/config';
import type { NextConfig } from 'next';
import createNextIntlPlugin from 'next-intl/plugin';
import { withAuth } from './lib/next/with-auth';

const nextConfig: NextConfig = {
  headers: async () => [
    {
      source: '/:page(login|settings|admin)/:rest*',
      headers: [{ key: 'X-Frame-Options', value: 'DENY' }],
    },
  ],
};

const withNextIntl = createNextIntlPlugin();

export default withSentryConfig(
  withNextIntl(withAuth(nextConfig, { cacheable: ['/api/prices'] })),
  // With these options, a build sends Sentry no telemetry, source maps or release.
  {
    telemetry: false,
    sourcemaps: { upload: false, injectDebugIds: false },
    useRunAfterProductionCompileHook: false,
  },
);
