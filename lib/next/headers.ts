// The rules that `withAuth` gives to Next's `headers`. They hold in the proxy and out of it.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { NextConfig } from 'next';
import { CACHE_HEADERS, CREDENTIALS } from '../http/limits';
import { escapePattern } from './pages';

type Rule = Awaited<ReturnType<NonNullable<NextConfig['headers']>>>[number];

const list = (headers: Record<string, string>): Rule['headers'] =>
  Object.entries(headers).map(([key, value]) => ({ key, value }));

/** Every rule costs every request a little, so there are as few as can be. */
export function fixedHeaders(): Rule[] {
  const appLinks = ['/.well-known/', '/'].map((folder) => `${folder}apple-app-site-association`);
  return [
    { source: '/(.*)?', headers: list({ 'X-Content-Type-Options': 'nosniff' }) },
    ...appLinks
      .filter((path) => existsSync(`public${path}`))
      .map((source) => ({ source, headers: list({ 'Content-Type': 'application/json' }) })),
  ];
}

/** Next serves /%61ccount as /account. Browsers encode no letter, digit or hyphen by themselves. */
const DISGUISED = '.*%(?:2d|3\\d|[46][1-9a-f]|[57][\\da]).*';

/** For our pages. None of these can break a script. `paths` are patterns, from `findPages`. */
export function pageHeaders(paths: string[]): Rule[] {
  const below = paths.filter((path) => path !== '/').map((path) => path.slice(1));
  const source = `/(${[...below, DISGUISED].join('|')})${paths.includes('/') ? '?' : ''}`;
  return [
    {
      source,
      headers: list({
        'Content-Security-Policy': "frame-ancestors 'none'; object-src 'none'; base-uri 'none'",
        // For when a policy of yours takes the place of that one.
        'X-Frame-Options': 'DENY',
        'Cache-Control': 'no-store',
        'Referrer-Policy': 'same-origin',
      }),
    },
    {
      // A build does not know whether APP_URL is https. The proxy does, and adds this too.
      source,
      has: [{ type: 'header', key: 'x-forwarded-proto', value: 'https.*' }],
      headers: list({ 'Strict-Transport-Security': 'max-age=31536000; includeSubDomains' }),
    },
  ];
}

function listPublicFiles(): string[] {
  const names = existsSync('public')
    ? readdirSync('public', { recursive: true, encoding: 'utf8' })
    : [];
  return names
    .filter((name) => statSync(join('public', name)).isFile())
    .map((name) => name.replaceAll('\\', '/'));
}

/** Each file by name. Next limits a rule's length, so past that, by top folder and extension. */
function publicPatterns(files: string[]): string[] {
  const exact = (path: string): string => escapePattern(encodeURI(path));
  if (files.map(exact).join('$|').length < 2500) return files.map(exact);
  const kinds = files.map((file) => {
    const [folder] = /^[^/]+\//.exec(file) ?? [];
    if (!extname(file)) return exact(file);
    return `${folder ? `${exact(folder)}.+` : '[^/]+'}${exact(extname(file))}`;
  });
  return [...new Set(kinds)];
}

/** No shared cache stores an answer to a request that has our cookie, or a token of our shape. */
export function privateAnswers(
  cacheable: string[],
  assetPrefix = '',
  files = listPublicFiles(),
): Rule[] {
  const assets =
    URL.parse(assetPrefix, 'https://any.invalid')?.pathname.replace(/\/?$/, '/') ?? '/';
  const exempt = [
    `(?:${escapePattern(assets.slice(1))})?_next/(?:static/|image/?$)`,
    ...publicPatterns(files).map((pattern) => `${pattern}$`),
    ...cacheable.map((path) => `${escapePattern(path.replace(/^\/|\/$/g, ''))}(?:/|$)`),
  ];
  const source = `/((?!${exempt.join('|')}).+)${cacheable.includes('/') ? '' : '?'}`;
  return CREDENTIALS.map((header) => ({
    source,
    has: [{ type: 'header', ...header }],
    headers: list(CACHE_HEADERS),
  }));
}
