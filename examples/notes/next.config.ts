import type { NextConfig } from 'next';
import createNextIntlPlugin from 'next-intl/plugin';
import { withAuth } from './scripts/with-auth';

const nextConfig: NextConfig = {
  headers: async () => [
    { source: '/:page(login|settings)', headers: [{ key: 'X-Frame-Options', value: 'DENY' }] },
  ],
};

export default createNextIntlPlugin()(withAuth(nextConfig, { cacheable: ['/api/prices'] }));
