// A person at the example's pages, and what they do to prove who they are with each method.
import { expect } from './helpers';
import { playThirdParties } from './notes-product';

export const SAM = 'sam@example.com';
export const ZOE = 'zoe@example.com';

export async function openPage(browser, url, options) {
  const context = await browser.newContext({ baseURL: url, ignoreHTTPSErrors: true, ...options });
  await playThirdParties(context);
  return context.newPage();
}

/** Empties the database, and leaves Sam and Zoe with Apple Accounts. */
export async function startAfresh(site) {
  await site.reset();
  await site.sql('TRUNCATE "Team", "Invitation", "EmailCode", "Job", "AuditEvent" CASCADE');
  return { sam: site.person(), zoe: site.person({ email: ZOE, firstName: 'Zoe' }) };
}

export function press(page, name) {
  return page.getByRole('button', { name }).click();
}

export function follow(page, name) {
  return page.locator('main').getByRole('link', { name }).click();
}

export function expectAlert(page, text) {
  return expect(page.locator('main').getByRole('alert')).toContainText(text);
}

export function expectButton(page, name) {
  return expect(page.getByRole('button', { name, exact: true })).toBeVisible();
}

export function expectSignedIn(page) {
  return expect(page.getByRole('heading', { level: 1 })).toHaveText(/^Welcome|^Your/);
}

/** The ID of the user whose session the page's browser holds, or undefined. */
export async function userIdOf(page) {
  const response = await page.request.get('/api/auth/session');
  return response.ok() ? (await response.json()).user.id : undefined;
}

export async function chooseAtApple(page, email) {
  await follow(page, 'Sign in with Apple');
  await page.getByRole('link', { name: email }).click();
  await page.waitForURL(/person=/);
  await press(page, 'Continue');
}

/** Signs in, opens the settings page, and returns the user's ID. */
export async function signInWithApple(page, email) {
  // With an error to show, the sign-in page opens for a signed-in user too.
  await page.goto('/login?error=cancelled');
  await chooseAtApple(page, email);
  await page.waitForURL(/\/(welcome|notes)$/);
  await page.goto('/settings');
  return userIdOf(page);
}

/** Afterwards, nobody has signed in recently. */
export async function ageSessions(site, page) {
  await site.sql(`UPDATE "Session" SET "createdAt" = "createdAt" - interval '11 minutes'`);
  await page.goto('/settings');
}

/** Asks for a code, and returns it from the message that arrives. */
export async function requestCode(page, mailbox, email) {
  const before = mailbox.messages.length;
  await page.getByLabel('Email address').fill(email);
  await Promise.all([
    page.waitForResponse((response) => response.request().method() === 'POST'),
    press(page, /^Send a/),
  ]);
  await expect(page.locator('form[aria-busy=true]')).toHaveCount(0);
  expect(mailbox.messages.slice(before).map(({ to }) => to)).toEqual([email.toLowerCase()]);
  return /Subject: (\d{8})/.exec(mailbox.messages.at(-1).text)[1];
}

export async function enterCode(page, code) {
  await page.getByLabel('The code that we sent').fill(code);
  await press(page, /^Continue$/);
}

/** Chromium's virtual authenticator. `use(name)` swaps its passkeys for those of another device. */
export async function addAuthenticator(page) {
  const session = await page.context().newCDPSession(page);
  await session.send('WebAuthn.enable');
  const { authenticatorId } = await session.send('WebAuthn.addVirtualAuthenticator', {
    options: {
      protocol: 'ctap2',
      transport: 'internal',
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
  const send = (command, more) => session.send(`WebAuthn.${command}`, { authenticatorId, ...more });
  const devices = {};
  let current;
  return {
    async use(name) {
      devices[current] = (await send('getCredentials')).credentials;
      await send('clearCredentials');
      for (const credential of devices[name] ?? []) await send('addCredential', { credential });
      current = name;
    },
  };
}

/** Presses the passkey page's button, once React has given it its handler. */
export async function pressPasskeyButton(page) {
  await page.waitForURL(/\/login\/passkey/);
  // The menu appears when useUser() has loaded.
  await expect(page.locator('nav').locator('button, a[href*="/api/auth/"]')).toBeVisible();
  await press(page, /^(Create|Use) a passkey/);
}
