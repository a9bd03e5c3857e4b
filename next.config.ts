// Yours to change. See docs/next.md for what withAuth adds.
import type { NextConfig } from 'next';
import { withAuth } from './lib/next/with-auth';

const nextConfig: NextConfig = {};

export default withAuth(nextConfig);
