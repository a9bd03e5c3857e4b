// Which paths are our pages, and which are strict, is read from the folders in app/, wherever they are.
import { readdirSync } from 'node:fs';
import type { Policy } from '../settings/pages';

interface Pages {
  hasHomePage: boolean;
  /** The first pattern that matches a path gives its policy. */
  patterns: [pattern: string, policy: Policy][];
  /** The paths of the pages in (auth), as patterns. */
  ownPaths: string[];
}

interface Route {
  path: string;
  order: string;
  policy: Policy;
  isOurs: boolean;
}

export const escapePattern = (text: string): string => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');

/** In the order that Next prefers them. */
const segmentKinds: [kind: RegExp, pattern: string][] = [
  [/^\[[^.[]/, '/[^/]+'],
  [/^\[\.\.\./, '/.+'],
  [/^\[\[/, '(?:/.*)?'],
];

function describe(folders: string[]): Route {
  const segments = folders.filter((name) => !/^(\(.*\)|@.*)$/.test(name));
  const kinds = segments.map((name) => segmentKinds.findIndex(([kind]) => kind.test(name)));
  const parts = segments.map(
    (name, index) =>
      segmentKinds[kinds[index] ?? -1]?.[1] ?? `/${escapePattern(name.replace(/^%5F/, '_'))}`,
  );
  const isOurs = folders.includes('(auth)');
  const policy = folders.includes('(strict)') ? 'strict' : isOurs ? 'auth' : null;
  return { path: parts.join(''), order: kinds.map((kind) => kind + 1).join(''), policy, isOurs };
}

/** Above the group, a segment such as [locale] may be left out of the address, and added by a proxy. */
function withoutPrefix(folders: string[]): string[][] {
  const group = folders.findIndex((name) => name === '(auth)' || name === '(strict)');
  const rest = folders.filter((name, index) => index >= group || !name.startsWith('['));
  return rest.length < folders.length ? [rest] : [];
}

export function findPages(
  files = readdirSync('app', { recursive: true, encoding: 'utf8' }),
): Pages {
  const folders = files
    .map((file) => file.split(/[\\/]/))
    .filter((parts) => /^(page|route)\.\w+$/.test(parts.at(-1) ?? ''))
    // Private folders, and intercepting routes, which never answer a page load.
    .filter((parts) => !parts.some((name) => /^(_|\(\.+\))/.test(name)))
    .map((parts) => parts.slice(0, -1));
  const real = folders.map(describe);
  const hasHomePage = real.some(({ path }) => new RegExp(`^${path}/?$`).test('/'));
  const signIn = !hasHomePage && real.find(({ path }) => path === '/sign-in');

  const shortened = folders.flatMap(withoutPrefix).map(describe);
  // Not localeCompare, whose first call takes milliseconds of every start.
  const routes = [
    ...(signIn ? [{ ...signIn, path: '', order: '', isOurs: true }] : []),
    ...real,
    ...shortened,
  ].sort((a, b) => Number(a.order > b.order) - Number(a.order < b.order));
  // Other routes are listed only where one of these patterns could swallow them.
  const couldSwallow = routes.some(({ policy, order }) => policy && /[^0]/.test(order));
  const listed = routes.filter(({ policy }) => policy || couldSwallow);
  return {
    hasHomePage,
    patterns: listed.map(({ path, policy }) => [`^${path}/?$`, policy]),
    ownPaths: routes.filter(({ isOurs }) => isOurs).map(({ path }) => path || '/'),
  };
}
