// What `withAuth` found in the project, and wrote into the build. Client components may import this.

/** The migrations that this build needs. */
export const expectedMigrations = process.env.BUILT_WITH_MIGRATIONS?.split(',') ?? [];

/** False while `/` shows the sign-in page, because you have not written a home page yet. */
export const hasHomePage = process.env.BUILT_WITH_HOME_PAGE === 'true';

/** The options with these names in next.config.ts. */
export const routing = {
  basePath: process.env.BUILT_WITH_BASE_PATH ?? '',
  trailingSlash: process.env.BUILT_WITH_TRAILING_SLASH === 'true',
};

/**
 * Applies `basePath` and `trailingSlash` to a path. Use it for an `<a>`, a form or `fetch()`.
 * `<Link>` does not need it.
 */
export function sitePath(path: string, { basePath, trailingSlash } = routing): string {
  if (typeof path !== 'string') throw new TypeError('sitePath needs a path, like /orders');
  return path.replace(/^[^?#]*/, (pathname) => {
    if (!trailingSlash) return basePath && pathname === '/' ? basePath : basePath + pathname;
    const endsInSlashOrExtension = /(\/|\.\w+)$/.test(pathname);
    return basePath + pathname + (endsInSlashOrExtension ? '' : '/');
  });
}

/** The return URL to register with Apple. It ignores `trailingSlash`, as browsers follow the 308. */
export function returnUrlOf(
  appUrl: string,
  relayUrl: string | undefined,
  basePath = routing.basePath,
): string {
  return `${relayUrl ?? appUrl}${basePath}/api/auth/apple/${relayUrl ? 'relay' : 'callback'}`;
}

/** The option with this name in next.config.ts. */
export const assetPrefix = process.env.BUILT_WITH_ASSET_PREFIX ?? '';

/** The largest request body, in bytes, that the proxy lets through to your routes. */
export const proxiedBodyLimit = Number(process.env.BUILT_WITH_BODY_LIMIT);
