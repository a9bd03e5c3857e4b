// Next loads this file with its config, and knows no "@/".
import type { NextConfig } from 'next';
import { MAX_PROXIED_BODY_BYTES } from '../http/limits';
import { loadEnvFiles } from '../settings/env-files';
import { fixedHeaders, pageHeaders, privateAnswers } from './headers';
import { listMigrations } from './migrations';
import { findPages } from './pages';

interface Options {
  /** Paths that keep their own cache headers for signed-in visitors too, with all below them. */
  cacheable?: `/${string}`[];
}

/** Next drops what it cannot hold of a body a chunk at a time, and the proxy must see the excess. */
const SLACK = 128 * 1024;

function toBytes(size: number | string): number {
  const [, number, unit = ''] = /^([\d.]+) *([kmg])?/i.exec(String(size)) ?? [];
  return Number(number) * 1024 ** (unit ? 'kmg'.indexOf(unit.toLowerCase()) + 1 : 0);
}

/** Adds what the sign-in needs to your Next config, and keeps all that you set. */
export function withAuth(config: NextConfig = {}, { cacheable = [] }: Options = {}): NextConfig {
  const isDevelopment = process.env.NODE_ENV === 'development';
  loadEnvFiles(isDevelopment ? 'development' : 'production');
  const appHost = URL.parse(process.env.APP_URL ?? '')?.hostname;
  const { hasHomePage, patterns, ownPaths } = findPages();
  const standsIn = !hasHomePage && ownPaths.includes('/');
  const held = config.experimental?.proxyClientMaxBodySize ?? MAX_PROXIED_BODY_BYTES + SLACK;

  return {
    output: process.env.BUILD_STANDALONE ? 'standalone' : undefined,
    poweredByHeader: false,
    // In query mode the callback's address holds Apple's code.
    logging: config.logging ?? { incomingRequests: { ignore: [/\/api\/auth\//] } },
    // With this and agentUpgrade off, `next dev` writes no files of its own into the project.
    agentRules: false,
    ...config,
    env: {
      ...config.env,
      BUILT_WITH_MIGRATIONS: listMigrations().join(','),
      BUILT_WITH_PAGES: JSON.stringify(patterns),
      BUILT_WITH_HOME_PAGE: String(!standsIn),
      BUILT_WITH_BASE_PATH: config.basePath ?? '',
      BUILT_WITH_TRAILING_SLASH: String(config.trailingSlash ?? false),
      BUILT_WITH_ASSET_PREFIX: config.assetPrefix ?? '',
      BUILT_WITH_BODY_LIMIT: String(Math.max(toBytes(held) - SLACK, toBytes(held) / 2)),
      // For an <AppleButton> in a client component.
      ...(isDevelopment && { APPLE_SIMULATOR_URL: process.env.APPLE_SIMULATOR_URL ?? '' }),
    },
    // Not compiling these brings the first page seconds sooner.
    serverExternalPackages: [
      ...(config.serverExternalPackages ?? []),
      ...(isDevelopment ? ['zod', 'jose', 'iron-session', '@prisma/adapter-pg'] : []),
    ],
    // Lets the development server answer through a tunnel.
    allowedDevOrigins: [...(config.allowedDevOrigins ?? []), ...(appHost ? [appHost] : [])],
    experimental: {
      agentUpgrade: false,
      // A cold instance's first visitor would wait for every route to load.
      preloadEntriesOnStart: false,
      ...config.experimental,
      // For the 401 from requireUser().
      authInterrupts: true,
      proxyClientMaxBodySize: held,
    },
    async rewrites() {
      const yours = (await config.rewrites?.()) ?? [];
      // The sign-in page stands in at / until you write app/page.tsx.
      const ours = standsIn ? [{ source: '/', destination: '/sign-in' }] : [];
      if (Array.isArray(yours)) return [...yours, ...ours];
      return { ...yours, afterFiles: [...(yours.afterFiles ?? []), ...ours] };
    },
    // Of two values for one header, the later wins.
    headers: async () => [
      ...fixedHeaders(),
      ...pageHeaders(ownPaths),
      ...((await config.headers?.()) ?? []),
      ...privateAnswers(cacheable, config.assetPrefix),
    ],
  };
}
