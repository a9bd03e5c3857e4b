import type { NextConfig } from 'next';
import { PHASE_DEVELOPMENT_SERVER } from 'next/constants';
import { loadEnvFiles } from './scripts/lib/env-files';
import { listMigrations } from './scripts/lib/migrations';

export default function nextConfig(phase: string): NextConfig {
  const isDevelopment = phase === PHASE_DEVELOPMENT_SERVER;
  loadEnvFiles(isDevelopment ? 'development' : 'production');
  const appHost = URL.parse(process.env.APP_URL ?? '')?.hostname;

  return {
    env: { BUILT_WITH_MIGRATIONS: listMigrations().join(',') },
    poweredByHeader: false,
    // Not compiling these brings the first page seconds sooner.
    serverExternalPackages: isDevelopment
      ? ['zod', 'jose', 'iron-session', '@prisma/adapter-pg']
      : [],
    // Lets the development server answer through a tunnel.
    allowedDevOrigins: appHost ? [appHost] : [],
    // In query mode the callback's address holds Apple's code.
    logging: { incomingRequests: { ignore: [/^\/api\/auth\//] } },
    // With this and agentUpgrade off, `next dev` writes no files of its own into the project.
    agentRules: false,
    experimental: {
      agentUpgrade: false,
      // For the 401 from requireUser().
      authInterrupts: true,
      // Next copies this much of a body for proxy.ts. It must be well over the limit that is checked there.
      proxyClientMaxBodySize: '256kb',
    },
    headers: async () => [
      {
        source: '/:path*',
        headers: [
          { key: 'X-Content-Type-Options', value: 'nosniff' },
          // Not no-referrer, with which browsers send `Origin: null` from our own forms.
          { key: 'Referrer-Policy', value: 'same-origin' },
        ],
      },
    ],
  };
}
