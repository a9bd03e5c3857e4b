// Next.js loads this folder with its config, where "@/" does not resolve, so the imports are relative.
import type { NextConfig } from 'next';
import { MAX_PROXIED_BODY_BYTES } from '../http/limits';
import { loadEnvFiles } from '../settings/env-files';
import { addCachingRules, missingAssetRewrites } from './caching';
import { pageHeaders, siteHeaders } from './headers';
import { checkLayout } from './layout';
import { listMigrations } from './migrations';
import { findPages, listRoutes } from './pages';
import { describeLeftOut, listPublicFiles } from './public-files';

interface Options {
  /**
   * Paths that keep their own cache headers for signed-in visitors too, each with everything below it.
   * List only paths whose responses are the same for everyone. `/` means the home page alone.
   */
  cacheable?: `/${string}`[];
}

/**
 * Next.js buffers a request body for the proxy, and silently drops whole chunks once the buffer is full.
 * The buffer is this much larger than our limit, so that the proxy can see that a body is too long.
 */
const BODY_BUFFER_MARGIN = 128 * 1024;

const BYTES_PER_UNIT: Record<string, number> = { k: 1024, m: 1024 ** 2, g: 1024 ** 3 };

/** Reads a size as Next.js takes it: a number of bytes, or text such as "50mb". */
function toBytes(size: number | string): number {
  const [, number, unit = ''] = /^([\d.]+) *([kmg])?/i.exec(String(size)) ?? [];
  return Number(number) * (BYTES_PER_UNIT[unit.toLowerCase()] ?? 1);
}

/** Next.js also takes a config that is a function of the build's phase. Some plugins return one. */
type ConfigFunction = (
  phase: string,
  context: { defaultConfig: NextConfig },
) => NextConfig | Promise<NextConfig>;

function isOptionsObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !('then' in value);
}

function readCacheable(options: Options): string[] {
  const isKnown = (key: string): boolean => key === 'cacheable';
  if (!isOptionsObject(options) || !Object.keys(options).every(isKnown)) {
    throw new TypeError('The second argument of withAuth must be { cacheable }.');
  }
  const { cacheable = [] } = options;
  const isPath = (path: unknown): boolean => typeof path === 'string' && path.startsWith('/');
  if (!Array.isArray(cacheable) || !cacheable.every(isPath)) {
    throw new TypeError("withAuth's cacheable must be a list of paths, like ['/blog'].");
  }
  return cacheable;
}

/**
 * Adds what the sign-in needs to your Next.js config: security headers, caching rules and a few options.
 * It keeps your own options and returns a plain object, so wrap other plugins around it. Given a
 * function, it returns a function. See docs/next.md.
 */
export function withAuth(config: ConfigFunction, options?: Options): ConfigFunction;
export function withAuth(config?: NextConfig, options?: Options): NextConfig;
export function withAuth(
  config: NextConfig | ConfigFunction = {},
  options: Options = {},
): NextConfig | ConfigFunction {
  const cacheable = readCacheable(options);
  if (typeof config !== 'function') return extendConfig(config, cacheable);
  return async (phase, context) => extendConfig(await config(phase, context), cacheable);
}

function extendConfig(config: NextConfig, cacheable: string[]): NextConfig {
  if (!isOptionsObject(config)) {
    throw new TypeError(
      'withAuth needs a Next.js config: an object, or a function that returns one. Await a promise first.',
    );
  }
  const isDevelopment = process.env.NODE_ENV === 'development';
  loadEnvFiles(isDevelopment ? 'development' : 'production');
  const appHost = URL.parse(process.env.APP_URL ?? '')?.hostname;
  const { hasHomePage, patterns, ownPaths } = findPages();
  const showsSignInAtRoot = !hasHomePage && ownPaths.includes('/');
  const bodyBuffer =
    config.experimental?.proxyClientMaxBodySize ?? MAX_PROXIED_BODY_BYTES + BODY_BUFFER_MARGIN;
  const bodyLimit = Math.max(toBytes(bodyBuffer) - BODY_BUFFER_MARGIN, toBytes(bodyBuffer) / 2);

  return {
    output: process.env.BUILD_STANDALONE ? 'standalone' : undefined,
    poweredByHeader: false,
    // With the response mode `query`, the callback's URL holds Apple's authorization code.
    logging: config.logging ?? { incomingRequests: { ignore: [/\/api\/auth\//] } },
    // With this and `agentUpgrade` off, `next dev` writes no files of its own into the project.
    agentRules: false,
    ...config,
    // lib/settings/built.ts and lib/settings/pages.ts read these.
    env: {
      ...config.env,
      BUILT_WITH_MIGRATIONS: listMigrations().join(','),
      BUILT_WITH_PAGES: JSON.stringify(patterns),
      BUILT_WITH_HOME_PAGE: String(!showsSignInAtRoot),
      BUILT_WITH_BASE_PATH: config.basePath ?? '',
      BUILT_WITH_TRAILING_SLASH: String(config.trailingSlash ?? false),
      BUILT_WITH_ASSET_PREFIX: config.assetPrefix ?? '',
      BUILT_WITH_BODY_LIMIT: String(bodyLimit),
      // An <AppleButton> in a client component loads its image from the simulator.
      ...(isDevelopment && { APPLE_SIMULATOR_URL: process.env.APPLE_SIMULATOR_URL ?? '' }),
    },
    // In development, the first page arrives seconds sooner if these are not compiled.
    serverExternalPackages: [
      ...(config.serverExternalPackages ?? []),
      ...(isDevelopment ? ['zod', 'jose', 'iron-session', '@prisma/adapter-pg'] : []),
    ],
    // This lets the development server work through a tunnel.
    allowedDevOrigins: [...(config.allowedDevOrigins ?? []), ...(appHost ? [appHost] : [])],
    experimental: {
      agentUpgrade: false,
      // Otherwise the first visitor to a new instance waits for every route to load.
      preloadEntriesOnStart: false,
      ...config.experimental,
      // requireUser() needs this to respond with 401.
      authInterrupts: true,
      proxyClientMaxBodySize: bodyBuffer,
    },
    async rewrites() {
      const yours = (await config.rewrites?.()) ?? [];
      const ours = missingAssetRewrites(listRoutes());
      if (showsSignInAtRoot) ours.push({ source: '/', destination: '/sign-in' });
      if (Array.isArray(yours)) return [...yours, ...ours];
      return { ...yours, afterFiles: [...(yours.afterFiles ?? []), ...ours] };
    },
    async headers() {
      // Next.js calls this for a build and in development. A built server needs no source folders.
      checkLayout();
      const { rules, leftOut } = addCachingRules({
        yourRules: (await config.headers?.()) ?? [],
        cacheable,
        assetPrefix: config.assetPrefix ?? '',
        ownPaths,
        routes: listRoutes(),
        publicFiles: listPublicFiles(),
      });
      if (leftOut.length > 0 && !isDevelopment) console.warn(describeLeftOut(leftOut));
      // The security headers come first, so that a rule of yours can replace them.
      return [...siteHeaders(), ...pageHeaders(ownPaths), ...rules];
    },
  };
}
