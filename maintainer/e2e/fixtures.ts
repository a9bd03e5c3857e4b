import { createHash, randomBytes } from 'node:crypto';
import { test as base, expect } from '@playwright/test';
import { grant } from '@/tests/apple-simulator/authorize';
import { query } from '@/tests/support/database';
import { PREPARE_TIMEOUT, whilePrepared } from '@/tests/support/prepared';
import {
  AFTER_SIGN_IN,
  AFTER_SIGN_UP,
  HAS_ACCOUNT_PAGES,
  HAS_APPS,
  pastWelcome,
  SIGN_IN_PAGE,
  signInPath,
} from '@/tests/support/rules';
import { Site } from '@/tests/support/site';

export { expect };

export const test = base.extend({
  postgresUrl: [
    ({}, use) => whilePrepared(use),
    { scope: 'worker', auto: true, timeout: PREPARE_TIMEOUT },
  ],

  /**
   * Starts something once for each worker, and stops it with the worker. A spec file with a worker
   * fixture of its own would get new workers, and so a new browser and server.
   */
  shared: [
    async ({}, use) => {
      const started = new Map();
      await use(async (start) => {
        if (!started.has(start)) started.set(start, await start(process.env.TEST_POSTGRES_URL));
        return started.get(start);
      });
      await Promise.all([...started.values()].map((each) => each.stop()));
    },
    { scope: 'worker' },
  ],

  /** The app with default settings and an empty database. */
  site: async ({ shared }, use) => {
    const sharedSite = await shared(Site.start);
    await sharedSite.reset();
    await use(sharedSite);
    expectNothingPersonalLogged(sharedSite);
  },

  /** Starts an app for this test alone: for other settings, a moved clock or an empty key cache. */
  launch: async ({}, use) => {
    const sites = [];
    await use(async (settings, postgresUrl = process.env.TEST_POSTGRES_URL) => {
      const site = await Site.start(postgresUrl, settings);
      site.apple.people = {};
      sites.push(site);
      return site;
    });
    for (const site of sites) await site.stop();
    sites.forEach(expectNothingPersonalLogged);
  },
});

/** Skips the test from here on, if you have deleted those pages. */
export function needsAccountPages() {
  test.skip(!HAS_ACCOUNT_PAGES, 'The account pages are deleted.');
}

export function needsApps() {
  test.skip(!HAS_APPS, 'Apps are removed.');
}

/** Where `arrive` leaves someone who had no destination. */
export const ARRIVAL = HAS_ACCOUNT_PAGES ? '/account' : AFTER_SIGN_IN;

/** By the account page that is on show or, without one, by the session. */
export async function expectSignedInAs(page, name) {
  if (HAS_ACCOUNT_PAGES) return expect(page.getByRole('heading', { level: 1 })).toHaveText(name);
  const response = await page.request.get(new URL('/api/auth/session', page.url()).href);
  expect(await response.json()).toMatchObject({ user: { name } });
}

/** Runs after every test, over all that the server printed. */
export function expectNothingPersonalLogged(site) {
  const kinds =
    /eyJ[\w-]{10}|Fe26\.|PRIVATE KEY|\b[acr][0-9a-f]{32}|001234\.|Sample|@example\.com|privaterelay/;
  expect(site.server.output()).not.toMatch(kinds);
  expect(site.server.output()).not.toContain(site.settings.AUTH_SECRET);
}

/** The failures that the server logged are exactly these. */
export async function expectReasons(site, ...reasons) {
  await expect.poll(() => site.failures().map(({ reason }) => reason)).toEqual(reasons);
}

/** Waits for the way back from Apple. It goes on past a welcome page, and from the default destination to /account. */
export async function arrive(page, site) {
  await page.waitForURL((url) => url.origin === site.url && !url.pathname.startsWith('/api/auth/'));
  const path = page.url().slice(site.url.length);
  const goal = pastWelcome(path) === AFTER_SIGN_IN ? ARRIVAL : pastWelcome(path);
  if (goal !== path) await page.goto(site.url + goal);
}

export async function signInWithBrowser(page, site, path = SIGN_IN_PAGE) {
  await page.goto(site.url + path);
  await page.getByRole('link', { name: 'Sign in with Apple' }).click();
  await page.getByRole('button', { name: 'Continue' }).click();
  await arrive(page, site);
}

/** The pages of yours that a sign-in passes through. */
const yourPages = [AFTER_SIGN_IN, AFTER_SIGN_UP, signInPath(), '/'].filter(
  (path) => !(HAS_ACCOUNT_PAGES && path === '/account') && path !== SIGN_IN_PAGE,
);

/** Console errors, policy violations among them, and uncaught exceptions. */
export function watchErrors(page, ignoredPaths = yourPages) {
  const errors = [];
  const note = (text) => ignoredPaths.includes(new URL(page.url()).pathname) || errors.push(text);
  page.on('console', (message) => {
    if (message.type() === 'error') note(`${message.text()} (${message.location().url})`);
  });
  page.on('pageerror', (error) => note(error.message));
  return errors;
}

export async function whileDatabaseIsDown(site, run) {
  const name = new URL(site.settings.DATABASE_URL).pathname.slice(1);
  const admin = (sql) => query(process.env.TEST_POSTGRES_URL, sql);
  await admin(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  await admin(
    `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '${name}'`,
  );
  try {
    return await run();
  } finally {
    await admin(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
  }
}

export async function whileAppleFails(site, outages, run) {
  site.apple.faults.outages = outages;
  try {
    return await run();
  } finally {
    site.apple.faults.outages = {};
  }
}

/** What an iOS app would post after Apple's own sheet. */
export function iosCredential(site, person, clientId = 'com.example.ios') {
  needsApps();
  const nonce = randomBytes(16).toString('hex');
  const hashed = createHash('sha256').update(nonce).digest('hex');
  const { code, idToken, user } = grant(
    site.apple,
    person,
    { clientId, nonce: hashed, scopes: ['name', 'email'] },
    {},
  );
  const fullName = user && {
    givenName: user.name.firstName,
    middleName: null,
    familyName: user.name.lastName,
  };
  return { identityToken: idToken, authorizationCode: code, nonce, fullName };
}

export function postJson(site, path, body) {
  return fetch(site.url + path, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
}

export function appWith(site, token) {
  return site.visitor({ authorization: `Bearer ${token}` });
}

export async function signedInOnIos(site, person) {
  const response = await postJson(site, '/api/auth/app/apple', iosCredential(site, person));
  expect(response.status).toBe(200);
  return appWith(site, (await response.json()).access_token);
}
