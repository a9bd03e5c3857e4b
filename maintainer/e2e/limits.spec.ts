import { request } from 'node:http';
import { MINUTE } from '@/lib/settings/time';
import { reservePort } from '@/tests/support/port';
import { Server } from '@/tests/support/server';
import { expect, test } from './fixtures';

const targets = [
  ...[
    'auth/apple/callback',
    'auth/apple/notifications',
    'auth/app/token',
    'auth/app/apple',
    'auth/sign-out',
    'account/name',
    'account/end-sessions',
    'account/delete',
  ].map((path) => ['POST', `/api/${path}`]),
  ['DELETE', '/api/account'],
];

/** Sends a body that never ends. An answer can only come from a server that did not wait for it. */
function sendUnfinished(url, method, headers, bytes) {
  return new Promise((resolve, reject) => {
    const outgoing = request(
      url,
      { method, headers },
      ({ statusCode }) => (resolve(statusCode), outgoing.destroy()),
    );
    outgoing.on('error', reject).write('x'.repeat(bytes));
  });
}

test('a body over 64 kB gets 413 before it has all arrived, chunked or not', async ({ site }) => {
  for (const [method, path] of targets) {
    expect(
      await sendUnfinished(site.url + path, method, { 'content-length': 65_537 }, 1),
      path,
    ).toBe(413);
    expect(
      await sendUnfinished(site.url + path, method, { 'transfer-encoding': 'chunked' }, 65_537),
      path,
    ).toBe(413);
  }
  const send = async (path, body) =>
    (await fetch(site.url + path, { method: 'POST', body, duplex: 'half' })).status;
  expect(await send('/api/auth/apple/notifications', 'x'.repeat(65_536))).toBe(400);
  // A page in app/(auth)/ may be the adopter's, with an upload, so pages have the proxy's limit.
  const tooLong = 'x'.repeat(10 * 1024 * 1024 + 1);
  expect(await send('/account', 'x'.repeat(65_537))).not.toBe(413);
  expect(await send('/account', tooLong)).toBe(413);
  expect(await send('/account', new Blob([tooLong]).stream())).toBe(413);
});

test('no malformed body, cookie, query or header gives a 5xx', async ({ site }) => {
  const visitor = await site.signedIn();
  const junk = ['', '%', '%00', '%ff%fe', '[]', '__proto__', 'x'.repeat(1500)];
  const names = [
    'state',
    'code',
    'id_token',
    'user',
    'return_to',
    'error',
    'deleted',
    'redirect_uri',
    'session',
    'firstName',
    'width',
    'locale',
    'variant',
  ];
  const queries = junk.flatMap((value) =>
    [1, 2].map((times) =>
      names.map((name) => `${name}=${value.slice(0, 300)}&`.repeat(times)).join(''),
    ),
  );
  const bodies = [
    ...queries,
    'null',
    '{',
    '{"payload":"a.b.c"}',
    '{"identityToken":"a","authorizationCode":"\\u0000","nonce":"\\ud800","fullName":7}',
    '['.repeat(60_000),
    Buffer.from([0xff, 0, 0xfe]),
  ];
  const headerNames = [
    'authorization',
    'accept-language',
    'origin',
    'user-agent',
    'x-forwarded-for',
    'x-forwarded-host',
    'x-forwarded-proto',
    'x-return-to',
    'content-type',
    'content-security-policy',
  ];
  const paths = [
    '/',
    '/account',
    '/button',
    '/api/auth/apple',
    '/api/auth/apple/callback',
    '/api/auth/app/authorize',
    '/api/auth/session',
    '/api/cron',
  ];

  const failures = [];
  async function send(path, init) {
    const response = await visitor.copy().fetch(path, init);
    await response.arrayBuffer();
    if (response.status >= 500) {
      failures.push(`${path.slice(0, 60)} ${JSON.stringify(init)?.slice(0, 200)}`);
    }
  }
  for (const path of paths) {
    await Promise.all(queries.map((query) => send(`${path}?${query}`)));
    await Promise.all(
      junk.flatMap((value) => [
        send(path, { headers: Object.fromEntries(headerNames.map((name) => [name, value])) }),
        send(path, { headers: { authorization: `Bearer ${value}` } }),
        send(path, {
          headers: {
            cookie: `siwa.session=${value}; siwa.browser=${value}; siwa.attempt.${value}=${value}; =;;`,
          },
        }),
      ]),
    );
  }
  for (const path of ['/%', '/%ff', '/account/%00', '/api/%ff', '/_next/static/%']) {
    await send(path);
  }
  for (const headers of [
    { rsc: '1', 'next-router-state-tree': '%' },
    { 'next-action': 'x', origin: '%' },
    { 'content-type': 'multipart/form-data; boundary=x', origin: site.url },
  ]) {
    for (const method of ['GET', 'POST']) {
      await send('/button', {
        method,
        headers: { cookie: '', ...headers },
        body: method === 'POST' ? '--x' : undefined,
      });
    }
  }
  // Sign-out and deletion come last, so that the rest run signed in.
  for (const [method, path] of targets.toSorted(
    (a, b) => /sign-out|account$/.test(a[1]) - /sign-out|account$/.test(b[1]),
  )) {
    await Promise.all(
      bodies.map((body) => send(path, { method, body, headers: { origin: site.url } })),
    );
  }
  expect(failures).toEqual([]);
  expect(site.failures().filter(({ level }) => level === 'error')).toEqual([]);
});

test('the rate limit is shared by instances, by trusted address, and a limited first sign-in keeps its name', async ({
  launch,
}) => {
  const site = await launch({ RATE_LIMIT_PER_MINUTE: '2', TRUSTED_PROXY_HOPS: '2' });
  const second = await new Server(await reservePort(), site.settings).ready();
  let turn = 0;
  const send = (address) =>
    fetch(`http://localhost:${[site.server, second][turn++ % 2].port}/api/auth/app/token`, {
      method: 'POST',
      headers: { 'x-forwarded-for': `203.0.113.${turn}, ${address}, 198.51.100.${turn}` },
    });
  async function statuses(...addresses) {
    const results = [];
    for (const address of addresses) results.push((await send(address)).status);
    return results;
  }
  expect(await statuses('192.0.2.1', '::ffff:192.0.2.1', '192.0.2.1:5000', '192.0.2.2')).toEqual([
    400, 400, 429, 400,
  ]);
  expect(
    await statuses('2001:db8::1', '[2001:DB8:0:0:ffff::2]:443', '2001:db8::3', '2001:db8:0:1::1'),
  ).toEqual([400, 400, 429, 400]);
  expect(await statuses('junk', 'fe80::1%eth0', '')).toEqual([400, 400, 429]);

  const limited = await send('192.0.2.1');
  expect((await limited.json()).error).toBe('rate_limited');
  expect(Number(limited.headers.get('retry-after'))).toBeGreaterThan(30);
  await second.stop();

  const [visitor, person] = [
    site.visitor({ 'x-forwarded-for': '192.0.2.1, 198.51.100.1' }),
    site.person(),
  ];
  expect(await visitor.signIn(person)).toBe('/?error=rate_limited');
  expect([await site.count('User'), site.apple.calls['/auth/token']]).toEqual([0, undefined]);
  await site.advance(MINUTE);
  await visitor.signIn(person);
  expect(await visitor.user()).toMatchObject({ name: 'Sam Sample' });
  expect((await site.runDailyJob()).tasks.expiredRateLimits).toEqual({ deleted: 4, left: 0 });
});
