// Which route group each path belongs to, as `withAuth` found them in app/. Only the proxy imports this.

/** `strict` for a page in (strict), `auth` for any other page in (auth), and null for the rest. */
export type Policy = 'auth' | 'strict' | null;

const entries = JSON.parse(process.env.BUILT_WITH_PAGES ?? '[]') as [string, Policy][];
const pages = entries.map(([pattern, policy]) => ({ pattern: new RegExp(pattern, 's'), policy }));

/** The policy of the page at this path. A path that cannot be decoded has none. */
export function policyOf(pathname: string): Policy {
  try {
    const path = decodeURI(pathname);
    return pages.find(({ pattern }) => pattern.test(path))?.policy ?? null;
  } catch {
    return null;
  }
}
