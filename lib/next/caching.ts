// The header rules that keep private responses out of shared caches. They fail closed: a response to
// a signed-in visitor is `no-store` unless its path is known to be a file, or is listed in `cacheable`.
import {
  CREDENTIALS,
  findNoStoreHeader,
  isWithin,
  NO_STORE_HEADERS,
  OUR_API_FOLDERS,
} from '../http/caching';
import { type HeaderRule, sourceFor, toHeaderList } from './headers';
import { escapePattern, startsDynamic } from './pages';
import { exemptPublicFiles } from './public-files';

/** Next.js rejects a rule that compiles to over 4,096 characters. The rest is for the text around ours. */
const MAX_EXEMPTIONS_LENGTH = 3500;

interface Project {
  /** The header rules from your own config. */
  yourRules: HeaderRule[];
  cacheable: string[];
  assetPrefix: string;
  /** From `findPages`, `listRoutes` and `listPublicFiles`. */
  ownPaths: string[];
  routes: string[][];
  publicFiles: string[];
}

/**
 * Returns your header rules followed by ours, since the last value for a header wins. It also returns
 * the files in public/ that signed-in visitors will get uncached.
 */
export function addCachingRules(project: Project): { rules: HeaderRule[]; leftOut: string[] } {
  const yourRules = project.yourRules.map(respellCacheHeaders);
  const noStore = { ...NO_STORE_HEADERS };
  for (const { key } of yourRules.flatMap(({ headers }) => headers)) {
    const header = findNoStoreHeader(key);
    if (header) noStore[header.key] = header.value;
  }
  const headers = toHeaderList(noStore);

  const { source, leftOut } = everyPathButExemptions(project);
  const whenSignedIn = CREDENTIALS.map((credential): HeaderRule => ({
    source,
    has: [{ type: 'header', ...credential }],
    headers,
  }));
  const ourRoutes = OUR_API_FOLDERS.map((folder) => `${folder}(?:/.*)?`);
  const always = { source: sourceFor([...project.ownPaths, ...ourRoutes]), headers };
  return { rules: [...yourRules, ...whenSignedIn, always], leftOut };
}

/** Next.js replaces an earlier rule's header only if the name has the same letter case. */
function respellCacheHeaders(rule: HeaderRule): HeaderRule {
  const headers = rule.headers.map(({ key, value }) => ({
    key: findNoStoreHeader(key)?.key ?? key,
    value,
  }));
  return { ...rule, headers };
}

function everyPathButExemptions(project: Project): { source: string; leftOut: string[] } {
  const assetsUrl = URL.parse(project.assetPrefix, 'https://any.invalid');
  const assetsFolder = (assetsUrl?.pathname ?? '/').replace(/\/?$/, '/').slice(1);
  const folders = project.cacheable.map((path) => path.replace(/\/$/, '')).filter(Boolean);
  const exemptions = [
    `(?:${escapePattern(assetsFolder)})?_next/(?:static/|image/?$)`,
    ...folders.map((folder) => `${escapePattern(encodeOnce(folder).slice(1))}(?:/|$)`),
  ];

  const files = project.publicFiles.filter(
    (file) => !folders.some((folder) => isWithin(encodeURI(file), encodeOnce(folder))),
  );
  const room = MAX_EXEMPTIONS_LENGTH - new RegExp(exemptions.join('|')).source.length;
  const { patterns, leftOut } = exemptPublicFiles(files, project.routes, room);

  const belowRoot = `/((?!${[...exemptions, ...patterns].join('|')}).+)`;
  // "/" in `cacheable` exempts only the home page, and not the whole site below it.
  return { source: project.cacheable.includes('/') ? belowRoot : `${belowRoot}?`, leftOut };
}

/** A path in `cacheable` may be written as /café or as /caf%C3%A9. */
function encodeOnce(path: string): string {
  return encodeURI(path).replace(/%25(?=[\da-f]{2})/gi, '%');
}

/**
 * Next.js's assets are exempt as a whole folder, but a request for a missing one goes on to a route such
 * as /[...slug]. An `afterFiles` rewrite runs between files and dynamic routes, so this one stops it.
 */
export function missingAssetRewrites(
  routes: string[][],
): { source: string; destination: string }[] {
  if (!routes.some(startsDynamic)) return [];
  return [{ source: '/_next/(static/.*|image)', destination: '/api/auth/missing-asset' }];
}
