// This file is yours to change. docs/next.md lists what withAuth adds.
import type { NextConfig } from 'next';
import { withAuth } from './lib/next/with-auth';

const nextConfig: NextConfig = {};

export default withAuth(nextConfig);
