// The caching rules of withAuth, matched as Next.js matches them.
import fc from 'fast-check';
import { unstable_getResponseFromNextConfig } from 'next/experimental/testing/server';
import { expect, test, vi } from 'vitest';
import { addCachingRules, missingAssetRewrites } from '@/lib/next/caching';
import { listRoutes } from '@/lib/next/pages';

await vi.hoisted(async () => {
  globalThis.AsyncLocalStorage = (await import('node:async_hooks')).AsyncLocalStorage;
});

const SIGNED_IN = { cookie: '__Host-siwa.session=x' };

function rulesFor({ app = [], pages = [], ...project }) {
  const routes = listRoutes(app, pages);
  const defaults = { yourRules: [], cacheable: [], assetPrefix: '', publicFiles: [] };
  const { rules, leftOut } = addCachingRules({
    ...defaults,
    ownPaths: ['/account'],
    routes,
    ...project,
  });
  const nextConfig = { headers: () => rules };

  async function headersOf(path, headers = SIGNED_IN) {
    const url = `https://example.com${encodeURI(path)}`;
    const cookies = Object.fromEntries(new URLSearchParams(headers.cookie));
    const response = await unstable_getResponseFromNextConfig({
      url,
      headers,
      cookies,
      nextConfig,
    });
    return response.headers;
  }
  const isExempt = async (path) => (await headersOf(path)).get('cache-control') !== 'no-store';
  return { rules, leftOut, headersOf, isExempt };
}

test('assets and files in public/ keep their caching, and their neighbours do not', async () => {
  const publicFiles = ['/a (1) ü.txt', '/photos/2.png'];
  const { isExempt, leftOut } = rulesFor({ publicFiles, assetPrefix: '/cdn' });
  for (const path of [...publicFiles, '/cdn/_next/static/a.js', '/_next/image']) {
    expect(await isExempt(path), path).toBe(true);
  }
  for (const path of ['/', '/photos/3.png', '/photos/2.png/a', '/_next/data/a.json']) {
    expect(await isExempt(path), path).toBe(false);
  }
  expect(leftOut).toEqual([]);
});

test.for([
  { app: ['avatars/[file]/route.ts'] },
  { app: ['[locale]/(shop)/avatars/[file]/route.ts'] },
  { app: ['Avatars/Default.png/route.ts'] },
  { pages: ['avatars/[file]/index.tsx'] },
])('a file is not exempt if a route could serve its path: %j', async (project) => {
  const publicFiles = ['/avatars/default.png', '/logo.png'];
  const { isExempt, leftOut } = rulesFor({ ...project, publicFiles });
  expect(leftOut).toEqual(['/avatars/default.png']);
  expect(await isExempt('/avatars/DEFAULT.png')).toBe(false);
  expect(await isExempt('/logo.png')).toBe(true);
});

test('the rules for 5,000 files in 500 folders stay short enough for Next.js, and `cacheable` exempts the rest', async () => {
  const photos = Array.from({ length: 5000 }, (_, i) => `/phötos/${i % 500}/a/b/${i}.png`);
  const publicFiles = [...photos, '/zebra.svg'];
  const { rules, leftOut, isExempt } = rulesFor({ publicFiles });
  for (const { source } of rules) expect(new RegExp(source).source.length).toBeLessThan(4000);
  expect(leftOut.length).toBeGreaterThan(4000);
  expect(await isExempt(leftOut[0])).toBe(false);
  expect(await isExempt('/zebra.svg')).toBe(true);

  const named = rulesFor({ publicFiles, cacheable: ['/phötos'] });
  expect(named.leftOut).toEqual([]);
  expect(await named.isExempt(leftOut[0])).toBe(true);
});

test('no header of yours, in any letter case, makes our routes or pages cacheable', async () => {
  const names = ['Cache-Control', 'cache-control', 'cdn-cache-control', 'Akamai-Cache-Control'];
  const headers = names.map((key) => ({ key, value: 's-maxage=60' }));
  const { rules, headersOf } = rulesFor({
    yourRules: [{ source: '/:path*', headers }],
    cacheable: ['/api', '/account'],
  });
  const valuesAt = async (path, sent) => {
    const received = await headersOf(path, sent);
    return new Set(names.map((name) => received.get(name)));
  };
  const ours = ['/api/auth/google', '/api/account', '/api/cron', '/api/health/ready', '/account'];
  for (const sent of [{}, SIGNED_IN]) {
    for (const path of ours)
      expect(await valuesAt(path, sent), path).toEqual(new Set(['no-store']));
    expect(await valuesAt('/api/authors', sent)).toEqual(new Set(['s-maxage=60']));
  }
  // A route of yours that ends a sign-in sets the session cookie.
  const duringSignIn = { cookie: 'siwa.attempt.1.a=x' };
  expect(await valuesAt('/login/callback', duringSignIn)).toEqual(new Set(['no-store']));

  // The real server keeps two spellings of a name apart, though Next.js's test helper does not.
  const spellings = new Set(rules.flatMap((rule) => rule.headers.map(({ key }) => key)));
  expect(new Set([...spellings].map((key) => key.toLowerCase())).size).toBe(spellings.size);
});

test('missing assets are kept from routes only where a route could serve them', () => {
  expect(missingAssetRewrites(listRoutes(['blog/[slug]/page.tsx'], []))).toEqual([]);
  expect(missingAssetRewrites(listRoutes(['(a)/[...all]/route.ts'], []))).toHaveLength(1);
});

const word = fc.constantFrom('a', 'A', 'img', 'me.png', 'ME.png', 'a.b', 'a+b', 'x (1)', 'ü');
const words = (minLength, maxLength) => fc.array(word, { minLength, maxLength });
const toPath = (segments) => `/${segments.join('/')}`;

/** A route's file in app/, with a path that the route serves. */
const route = fc
  .tuple(
    fc.array(
      fc.oneof(
        word.map((name) => ({ folder: name, segments: [name] })),
        word.map((value) => ({ folder: '[id]', segments: [value] })),
        fc.constantFrom('(group)', '@slot').map((folder) => ({ folder, segments: [] })),
      ),
      { maxLength: 3 },
    ),
    fc.oneof(
      fc.constant([]),
      words(1, 2).map((segments) => [{ folder: '[...rest]', segments }]),
      words(0, 2).map((segments) => [{ folder: '[[...rest]]', segments }]),
    ),
    fc.constantFrom('page.tsx', 'route.ts'),
  )
  .map(([start, end, name]) => ({
    file: [...[...start, ...end].map(({ folder }) => folder), name].join('/'),
    path: toPath([...start, ...end].flatMap(({ segments }) => segments)),
  }));

test('in any project, no route is exempt unless it is named in `cacheable`', async () => {
  const seen = { exemptFiles: 0, filesOnRoutes: 0, overflows: 0 };
  const property = fc.asyncProperty(
    fc.array(route, { minLength: 1, maxLength: 4 }),
    fc.uniqueArray(words(1, 3).map(toPath), { maxLength: 30, size: 'max' }),
    fc.constantFrom(0, 0, 400),
    fc.array(words(1, 2).map(toPath), { maxLength: 1 }),
    async (routes, files, extraCount, cacheable) => {
      const extras = Array.from({ length: extraCount }, (_, i) => `/img/a/a/a/${i}.png`);
      const publicFiles = [...files, ...extras];
      const app = routes.map(({ file }) => file);
      const { isExempt, leftOut } = rulesFor({ app, publicFiles, cacheable });
      const isNamed = (path) =>
        cacheable.some((named) => `${path}/`.toLowerCase().startsWith(`${named}/`.toLowerCase()));

      for (const { path } of routes) {
        if (!isNamed(path)) expect(await isExempt(path), path).toBe(false);
        if (files.includes(path)) seen.filesOnRoutes++;
      }
      // The build's message is true as well: a file is exempt unless it was counted as left out.
      for (const file of files.slice(0, 3).filter((each) => !leftOut.includes(each))) {
        expect(await isExempt(file), file).toBe(true);
        seen.exemptFiles++;
      }
      if (leftOut.includes(extras[99]) && !leftOut.includes(extras[0])) seen.overflows++;
    },
  );
  await fc.assert(property, { seed: 27, numRuns: 300 });
  for (const [kind, count] of Object.entries(seen)) expect(count, kind).toBeGreaterThan(10);
}, 30_000);
