import type { NextConfig } from 'next';

// Sign in with Apple needs nothing here. `root` only keeps Next.js out of the starter around this folder.
const nextConfig: NextConfig = { cacheComponents: true, turbopack: { root: process.cwd() } };

export default nextConfig;
