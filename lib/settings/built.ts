// What `withAuth` found in the project, written into the build. It is safe in the browser.

/** The migrations that this build needs. */
export const expectedMigrations = process.env.BUILT_WITH_MIGRATIONS?.split(',') ?? [];

/** False while the sign-in page stands in at `/`. */
export const hasHomePage = process.env.BUILT_WITH_HOME_PAGE === 'true';

/** Next's options of these names. */
export const routing = {
  basePath: process.env.BUILT_WITH_BASE_PATH ?? '',
  trailingSlash: process.env.BUILT_WITH_TRAILING_SLASH === 'true',
};

/** A path as a browser must ask for it. <Link> does this by itself; a plain link, form or fetch does not. */
export function sitePath(path: string, { basePath, trailingSlash } = routing): string {
  return path.replace(/^[^?#]*/, (pathname) => {
    if (!trailingSlash) return basePath && pathname === '/' ? basePath : basePath + pathname;
    return basePath + pathname + (/(\/|\.\w+)$/.test(pathname) ? '' : '/');
  });
}

/** The return URL to register with Apple. `trailingSlash` leaves it alone: a browser follows a 308. */
export function returnUrlOf(
  appUrl: string,
  relayUrl: string | undefined,
  basePath = routing.basePath,
): string {
  return `${relayUrl ?? appUrl}${basePath}/api/auth/apple/${relayUrl ? 'relay' : 'callback'}`;
}

export const assetPrefix = process.env.BUILT_WITH_ASSET_PREFIX ?? '';

/** The longest body that reaches a route of yours whole, through the proxy. */
export const proxiedBodyLimit = Number(process.env.BUILT_WITH_BODY_LIMIT);
