// For your Playwright tests: `import { expect, test } from '@/tests/fixtures'`. See docs/testing.md.
import { randomBytes, randomInt } from 'node:crypto';
import { type APIRequestContext, test as base, expect } from '@playwright/test';
import type { User } from '@/lib/account/user';
import { BUTTON_ORIGIN } from '@/lib/apple/button';
import { readDevFile } from '@/scripts/lib/dev-folder';
import { isPortFree } from '@/scripts/lib/processes';
import { buttonImage } from './apple-simulator/button-images';
import { registerSite } from './apple-simulator/developer-account';
import { selectDatabase } from './support/database';
import { PREPARE_TIMEOUT, whilePrepared } from './support/prepared';
import { ROUTING, sitePath } from './support/routing';
import { Site } from './support/site';

export { expect, sitePath };

/** A person at the Apple simulator. The same email is the same person. With none, they are new. */
export interface MadeUpPerson {
  firstName?: string;
  lastName?: string;
  email?: string;
  /** Chooses Hide My Email, so the app gets a private relay address. */
  hideEmail?: boolean;
}

interface Fixtures {
  /** Signs the browser in through the app's real routes, and returns the user. */
  signIn: (person?: MadeUpPerson) => Promise<User>;
  /** Starts a sign-in, and returns the form fields that Apple would post to the callback. */
  appleResponse: (person?: MadeUpPerson) => Promise<Record<string, string>>;
}

// The development server compiles each route on its first request, so only the test's timeout applies.
const REQUEST_OPTIONS = { maxRedirects: 0, timeout: 0 };

async function getAppleResponse(
  request: APIRequestContext,
  appUrl: string,
  person: MadeUpPerson,
): Promise<Record<string, string>> {
  const start = await request.get(appUrl + sitePath('/api/auth/apple'), REQUEST_OPTIONS);
  const authorizeUrl = new URL(start.headers().location ?? '', appUrl);
  if (authorizeUrl.hostname !== '127.0.0.1') {
    throw new Error('signIn needs the simulator, not the real Apple.');
  }
  const form = {
    firstName: 'Sam',
    lastName: 'Sample',
    ...person,
    email: person.email ?? `person-${randomBytes(6).toString('hex')}@example.com`,
    request: authorizeUrl.search,
  };
  const consent = await request.post(`${authorizeUrl.origin}/consent-for-tests`, { form });
  return (await consent.json()) as Record<string, string>;
}

async function signIn(
  request: APIRequestContext,
  appUrl: string,
  person: MadeUpPerson,
): Promise<User> {
  const callback = await request.post(appUrl + sitePath('/api/auth/apple/callback'), {
    ...REQUEST_OPTIONS,
    form: await getAppleResponse(request, appUrl, person),
    // A different IP address each time keeps a large suite under the rate limit.
    headers: { 'x-forwarded-for': `2001:db8:${randomInt(9999)}:${randomInt(9999)}::1` },
  });
  const error = new URL(callback.headers().location ?? '', appUrl).searchParams.get('error');
  if (error) throw new Error(`The sign-in ended in ${error}.`);
  const session = await request.get(appUrl + sitePath('/api/auth/session'), REQUEST_OPTIONS);
  if (!session.ok()) throw new Error(`After the sign-in, the session is ${session.status()}.`);
  return ((await session.json()) as { user: User }).user;
}

export const test = base.extend<Fixtures, { appUrl: string }>({
  /** The URL of `npm run dev` if it is running. Otherwise, and under `npm test`, a production build. */
  appUrl: [
    async ({}, use) => {
      const devUrl = !process.env.TEST_POSTGRES_URL && readDevFile('url');
      if (devUrl && !(await isPortFree(Number(new URL(devUrl).port)))) return use(devUrl);
      await whilePrepared(async (postgresUrl) => {
        const site = await Site.start(postgresUrl);
        selectDatabase(site.databaseUrl);
        // The simulator must know the app's URLs with `basePath` and `trailingSlash` applied.
        const { registration } = site.apple;
        registerSite(registration, site.url + ROUTING.basePath);
        registration.notificationUrl = site.url + sitePath('/api/auth/apple/notifications');
        await use(site.url).finally(() => site.stop());
      });
    },
    // Automatic, so that `db()` reaches the app's database in `beforeAll` too.
    { scope: 'worker', auto: true, timeout: PREPARE_TIMEOUT },
  ],

  baseURL: ({ appUrl }, use) => use(appUrl),

  // A prerendered <AppleButton> has the URL of Apple's own image, and a test must not call Apple.
  context: async ({ context }, use) => {
    await context.route(`${BUTTON_ORIGIN}/**`, async (route) => {
      const image = await buttonImage(new URL(route.request().url()));
      await route.fulfill({ status: image.status, body: Buffer.from(await image.arrayBuffer()) });
    });
    await use(context);
  },

  signIn: ({ context, appUrl }, use) =>
    use((person = {}) => signIn(context.request, appUrl, person)),

  appleResponse: ({ context, appUrl }, use) =>
    use((person = {}) => getAppleResponse(context.request, appUrl, person)),
});
