// Three sites: the simulator on 127.0.0.1, production on 127.0.0.2, and the preview on localhost.
import { SignJWT } from 'jose';
import { BUTTON_ORIGIN } from '@/lib/apple/button';
import { MINUTE } from '@/lib/settings/time';
import { checkRelay } from '@/scripts/doctor/relay';
import { Gateway } from '@/maintainer/support/gateway';
import { report, runDoctor } from '@/maintainer/support/script';
import { Site } from '@/tests/support/site';
import {
  arrive,
  test as base,
  expect,
  expectNothingPersonalLogged,
  expectSignedInAs,
  whileDatabaseIsDown,
} from './fixtures';

const RELAY_SECRET = 'r'.repeat(32);
const PATH = '/api/auth/apple/relay';

async function startSites(postgresUrl) {
  const gateway = await Gateway.start(process.platform === 'darwin' ? '::1' : '127.0.0.2');
  const guard = await Gateway.start();
  const url = `http://localhost:${guard.port}`;
  const [production, preview] = await Promise.all([
    Site.start(postgresUrl, { APP_URL: gateway.origin, RELAY_SECRET }),
    Site.start(postgresUrl, {
      APP_URL: url,
      VERCEL_ENV: 'preview',
      APPLE_RELAY_URL: gateway.origin,
      RELAY_SECRET,
      APPLE_CLIENT_ID: 'com.example.preview',
    }),
  ]);
  Object.assign(preview.apple.registration, {
    servicesId: 'com.example.preview',
    returnUrls: [gateway.origin + PATH],
  });
  gateway.targetPort = production.server.port;
  guard.targetPort = preview.server.port;
  guard.intercept = ({ url, headers }, response) => {
    if (url === '/log-in') {
      response.setHeader('set-cookie', 'guard=1; SameSite=Lax').end('Welcome');
    } else if (!headers.cookie?.includes('guard=1')) {
      response.writeHead(401).end('Log in first');
    }
  };
  const stop = () => Promise.all([gateway, guard, production, preview].map((each) => each.stop()));
  return { production, preview, url, stop };
}

const test = base.extend({
  production: async ({ shared }, use) => {
    const { production } = await shared(startSites);
    await production.reset();
    await use(production);
    expectNothingPersonalLogged(production);
  },

  /** With its own Services ID, key, database and AUTH_SECRET, behind a guard like Vercel's. */
  preview: async ({ shared }, use) => {
    const { preview, url } = await shared(startSites);
    await preview.reset();
    await use(Object.assign(Object.create(preview), { url }));
    expectNothingPersonalLogged(preview);
  },
});

// In one worker, so that its servers start once.
test.describe.configure({ mode: 'default' });

const relay = (site, fields) =>
  site.visitor().fetch(PATH, { method: 'POST', body: new URLSearchParams(fields) });

async function answerFor(preview) {
  const visitor = preview.visitor();
  visitor.cookies.set('guard', '1');
  return Object.fromEntries(await visitor.authorize(preview.person()));
}

test('a person cancels, then signs in on a protected preview, with their name', async ({
  preview,
  production,
  page,
}) => {
  preview.person();
  await page.goto(`${preview.url}/log-in`);
  const hosts = new Set();
  // A layout of yours may show an <AppleButton>, with Apple's own image.
  const isButton = (request) => request.url().startsWith(`${BUTTON_ORIGIN}/`);
  page.on('request', (request) => isButton(request) || hosts.add(new URL(request.url()).hostname));
  const [rows, log] = [await production.dump(), production.server.output()];

  await whileDatabaseIsDown(production, async () => {
    await page.goto(`${preview.url}/api/auth/apple`);
    await page.getByRole('button', { name: 'Cancel' }).click();
    await expect(page.getByText('You cancelled')).toBeVisible();
    await page.getByRole('link', { name: 'Sign in with Apple' }).click();
    await page.getByRole('button', { name: 'Continue' }).click();
    await arrive(page, preview);
  });
  await expectSignedInAs(page, 'Sam Sample');
  expect([page.url(), hosts.size]).toEqual([`${preview.url}/account`, 3]);

  expect([await production.dump(), production.server.output(), production.apple.calls]).toEqual([
    rows,
    log,
    {},
  ]);
  expect(new Set((await page.context().cookies()).map(({ domain }) => domain))).toEqual(
    new Set(['localhost']),
  );
  const { entries } = await (
    await page.context().newCDPSession(page)
  ).send('Page.getNavigationHistory');
  expect(entries.map(({ url }) => url).join(' ')).not.toContain('#');
});

test('forged, altered and expired states go nowhere', async ({ preview, production }) => {
  const fields = await answerFor(preview);
  const good = await relay(production, { ...fields, extra: 'dropped' });
  const [target, fragment] = good.headers.get('location').split('#');
  expect([good.status, target, good.headers.getSetCookie()]).toEqual([
    303,
    `${preview.url}/api/auth/apple/callback`,
    [],
  ]);
  expect(Object.fromEntries(new URLSearchParams(fragment))).toEqual(fields);

  const sign = (destination, secret = RELAY_SECRET) =>
    new SignJWT({ destination, exp: Date.now() / 1000 + 600 })
      .setProtectedHeader({ alg: 'HS256' })
      .sign(Buffer.from(secret));
  const [head, , signature] = fields.state.split('.');
  const otherBody = (await sign('https://other.vercel.app')).split('.')[1];
  async function expectNowhere(state) {
    const { status, headers } = await relay(production, { ...fields, state });
    expect([status, headers.get('location')], state).toEqual([400, null]);
  }
  for (const state of [
    '',
    'x'.repeat(43),
    await sign(preview.url, 'o'.repeat(32)),
    `${head}.${otherBody}.${signature}`,
    `${Buffer.from('{"alg":"none"}').toString('base64url')}.${otherBody}.`,
    await sign('javascript:alert(1)'),
    await sign('http://other.example'),
    await sign('https://other.example/path?'),
  ]) {
    await expectNowhere(state);
  }
  await production.advance(16 * MINUTE);
  await expectNowhere(fields.state).finally(() => production.advance(-16 * MINUTE));
});

test("the relay keeps production's own tokens, and production takes none of a preview's", async ({
  preview,
  production,
  site,
}) => {
  const fields = await answerFor(preview);
  const visitor = production.visitor({
    'x-forwarded-host': new URL(production.settings.APP_URL).host,
  });
  const own = await visitor.authorize(production.person());
  expect(
    (await relay(production, { ...Object.fromEntries(own), state: fields.state })).status,
  ).toBe(400);

  own.set('id_token', fields.id_token);
  expect(await visitor.finish(own)).toContain('error=invalid_response');
  expect(await visitor.finish(new URLSearchParams(fields))).toContain('error=expired');
  expect(await production.count('User')).toBe(0);
  expect((await relay(site, fields)).status).toBe(404);
});

test("the doctor checks a preview's settings, and prints its return URL", async ({
  preview,
  site,
}) => {
  const { status, output } = await runDoctor(preview.settings);
  expect(output).toContain('OK       The relay has the same RELAY_SECRET');
  expect(output).toContain(`Return URL        ${preview.settings.APPLE_RELAY_URL}${PATH}`);
  expect(status).toBe(0);
  for (const [changes, advice] of [
    [{ RELAY_SECRET: 'o'.repeat(32) }, 'has another RELAY_SECRET'],
    [{ APPLE_CLIENT_ID: 'com.example.web' }, "is the relay's own"],
    [{ APPLE_RELAY_URL: site.url }, 'The relay is off'],
    [{ APPLE_RELAY_URL: preview.url }, 'nor asks for a login'],
  ]) {
    const env = { ...preview.settings, ...changes };
    expect(
      await report([await checkRelay(env, env.APPLE_RELAY_URL + PATH, env.RELAY_SECRET)]),
    ).toEqual({
      status: 1,
      output: expect.stringContaining(advice),
    });
  }
});
