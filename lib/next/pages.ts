// Reads the project's routes from its folders. This is how `withAuth` knows which paths are our pages
// and which are strict, even after you move them, for example under [locale].
import { existsSync, readdirSync } from 'node:fs';
import type { Policy } from '../settings/pages';
import { findRouterFolder } from './layout';

interface Pages {
  /** Whether a page or route handler in app/ serves `/`. */
  hasHomePage: boolean;
  /** Regular expressions for whole paths. The first that matches a path gives its policy. */
  patterns: [pattern: string, policy: Policy][];
  /** The paths of the pages in (auth), as parts of a regular expression. */
  ownPaths: string[];
}

interface Route {
  /** A part of a regular expression, such as `/orders/[^/]+`. It is empty for the home page. */
  path: string;
  /** The rank of each segment, as a digit. Of two routes that match, Next.js takes the lower text. */
  precedence: string;
  policy: Policy;
  isOurs: boolean;
}

/** Makes a regular expression match `text` literally. */
export function escapePattern(text: string): string {
  return text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
}

/** The paths of everything below a folder, or none if the folder does not exist. */
export function listFolder(folder: string): string[] {
  if (!existsSync(folder)) return [];
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return paths.map((path) => path.replaceAll('\\', '/'));
}

const isDynamic = (folder: string): boolean => folder.startsWith('[');

/** Route groups, such as (shop), and parallel routes, such as @modal, are not part of the URL. */
const isInUrl = (folder: string): boolean => !/^(\(.*\)|@.*)$/.test(folder);

function describeSegment(folder: string): { pattern: string; rank: number } {
  if (folder.startsWith('[[...')) return { pattern: '(?:/.*)?', rank: 3 };
  if (folder.startsWith('[...')) return { pattern: '/.+', rank: 2 };
  if (isDynamic(folder)) return { pattern: '/[^/]+', rank: 1 };
  // A folder's name starts with %5F when its URL starts with an underscore.
  return { pattern: `/${escapePattern(folder.replace(/^%5F/, '_'))}`, rank: 0 };
}

function findPolicy(folders: string[]): Policy {
  if (folders.includes('(strict)')) return 'strict';
  return folders.includes('(auth)') ? 'auth' : null;
}

function describeRoute(folders: string[]): Route {
  const segments = folders.filter(isInUrl).map(describeSegment);
  return {
    path: segments.map(({ pattern }) => pattern).join(''),
    precedence: segments.map(({ rank }) => rank).join(''),
    policy: findPolicy(folders),
    isOurs: folders.includes('(auth)'),
  };
}

/** For each page and route handler among the files of app/, the folders that lead to it. */
function findRouteFolders(appFiles: string[]): string[][] {
  // Private folders have no URL, and intercepting routes never serve a page load.
  const isUnrouted = (name: string): boolean => /^(_|\(\.+\))/.test(name);
  return appFiles
    .map((file) => file.split(/[\\/]/))
    .filter((parts) => /^(page|route)\.\w+$/.test(parts.at(-1) ?? '') && !parts.some(isUnrouted))
    .map((parts) => parts.slice(0, -1));
}

/** A segment such as [locale] above our group may be missing from the URL, because a proxy adds it. */
function withoutLocale(folders: string[]): string[][] {
  const group = folders.findIndex((name) => name === '(auth)' || name === '(strict)');
  const rest = folders.filter((name, index) => index >= group || !isDynamic(name));
  return rest.length < folders.length ? [rest] : [];
}

/** This avoids localeCompare, whose first call would add milliseconds to every start. */
function byPrecedence(a: Route, b: Route): number {
  if (a.precedence === b.precedence) return 0;
  return a.precedence < b.precedence ? -1 : 1;
}

/** Finds our pages and the strict pages among the files of app/. */
export function findPages(appFiles = listFolder(findRouterFolder('app'))): Pages {
  const folders = findRouteFolders(appFiles);
  const routes = folders.map(describeRoute);
  const hasHomePage = routes.some(({ path }) => new RegExp(`^${path}/?$`).test('/'));

  const signIn = routes.find(({ path }) => path === '/sign-in');
  if (signIn && !hasHomePage) routes.unshift({ ...signIn, path: '', precedence: '', isOurs: true });
  routes.push(...folders.flatMap(withoutLocale).map(describeRoute));
  routes.sort(byPrecedence);

  // A route without a policy needs an entry only if a dynamic route with a policy could match its path.
  const hasDynamicPolicy = routes.some(
    ({ policy, precedence }) => policy && /[^0]/.test(precedence),
  );
  const listed = routes.filter(({ policy }) => policy || hasDynamicPolicy);
  return {
    hasHomePage,
    patterns: listed.map(({ path, policy }) => [`^${path}/?$`, policy]),
    ownPaths: routes.filter(({ isOurs }) => isOurs).map(({ path }) => path || '/'),
  };
}

/** The URL segments of every route, in app/ and in the Pages Router's pages/. */
export function listRoutes(
  appFiles = listFolder(findRouterFolder('app')),
  pagesFiles = listFolder(findRouterFolder('pages')),
): string[][] {
  const appRoutes = findRouteFolders(appFiles).map((folders) => folders.filter(isInUrl));
  const pagesRoutes = pagesFiles
    .filter((file) => /\.\w+$/.test(file))
    .map((file) => file.replace(/(\/index)?\.\w+$/, '').split('/'));
  return [...appRoutes, ...pagesRoutes];
}

/** Whether a route's first segment is dynamic, so that it also matches paths that start with /_next. */
export function startsDynamic([first = '']: string[]): boolean {
  return isDynamic(first);
}

/**
 * Matches every path that one of these routes could serve. It ignores letter case, as header rules do.
 * A dynamic first segment is optional here, because it may be a locale that a proxy adds.
 */
export function matchAnyRoute(routes: string[][]): RegExp {
  const shortened = routes.filter(startsDynamic).map((segments) => segments.slice(1));
  const paths = [...routes, ...shortened].map((segments) =>
    segments.map((segment) => describeSegment(segment).pattern).join(''),
  );
  return new RegExp(`^(?:${paths.join('|')})$`, 'is');
}
