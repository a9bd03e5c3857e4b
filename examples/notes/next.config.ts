import type { NextConfig } from 'next';
import { withAuth } from './lib/next/with-auth';

const nextConfig: NextConfig = {
  // No other site may show our pages in a frame, which prevents clickjacking.
  headers: async () => [
    { source: '/:path*', headers: [{ key: 'X-Frame-Options', value: 'DENY' }] },
  ],
  // The settings page takes the place of the starter's account page.
  redirects: async () => [{ source: '/account', destination: '/settings', permanent: false }],
};

export default withAuth(nextConfig);
