import { test as base, expect } from '@playwright/test';
import { signInOnIos } from '@/tests/apple-simulator/ios-sheet';
import { query } from '@/tests/support/database';
import { PREPARE_TIMEOUT, whilePrepared } from '@/tests/support/prepared';
import { PERSONAL_DATA, Site } from '@/tests/support/site';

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

export function expectSignedInAs(page, name) {
  return expect(page.getByRole('heading', { level: 1 })).toHaveText(name);
}

/** Runs after every test, over all that the server printed. */
export function expectNothingPersonalLogged(site) {
  expect(site.server.output()).not.toMatch(PERSONAL_DATA);
  expect(site.server.output()).not.toContain(site.settings.AUTH_SECRET);
}

/** The failures that the server logged are exactly these. */
export async function expectReasons(site, ...reasons) {
  await expect.poll(() => site.failures().map(({ reason }) => reason)).toEqual(reasons);
}

/** Waits until the browser is back from Apple, on a page of the site. */
export async function arrive(page, site) {
  await page.waitForURL((url) => url.origin === site.url && !url.pathname.startsWith('/api/auth/'));
}

export async function signInWithBrowser(page, site, path = '/') {
  await page.goto(site.url + path);
  await page.getByRole('link', { name: 'Sign in with Apple' }).click();
  await page.getByRole('button', { name: 'Continue' }).click();
  await arrive(page, site);
}

/** Console errors, policy violations among them, and uncaught exceptions. */
export function watchErrors(page) {
  const errors = [];
  page.on('console', (message) => {
    if (message.type() === 'error') errors.push(`${message.text()} (${message.location().url})`);
  });
  page.on('pageerror', (error) => errors.push(error.message));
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
  return signInOnIos(site.apple, person, clientId);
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
