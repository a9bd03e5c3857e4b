// What a person does with each of the example's sign-in methods, on any site that has copied it.
import { addAuthenticator, enterCode, follow, press } from './notes-browser';
import { expect } from './helpers';

export const alertOf = (page) => page.locator('main').getByRole('alert');
export const statusOf = (page) => page.locator('main').getByRole('status');

/** A click before React has taken over would take the path for browsers without JavaScript. */
export function untilInteractive(page) {
  return page.waitForFunction(() =>
    [...document.querySelectorAll('main button')].some((button) =>
      Object.keys(button).some((key) => key.startsWith('__react')),
    ),
  );
}

export async function submitAddress(page, email) {
  await page.getByLabel('Email address').fill(email);
  await untilInteractive(page);
  const answered = page.waitForResponse((response) => response.request().method() === 'POST');
  await press(page, /^Send a/);
  await answered;
  await expect(page.locator('form[aria-busy=true]')).toHaveCount(0);
}

export function latestCode(mailbox) {
  return /Subject: (\d{8})/.exec(mailbox.messages.at(-1).text)[1];
}

export async function proveMailbox(page, mailbox, email) {
  await submitAddress(page, email);
  await expect(statusOf(page)).toContainText('We sent you a code');
  await enterCode(page, latestCode(mailbox));
}

export async function pressPasskey(page) {
  await page.waitForURL(/\/passkey\?/);
  await untilInteractive(page);
  await press(page, /^(Create|Use) a passkey/);
}

/** Returns a function that runs `begin`, and then proves to be the owner of `email`. */
export async function proofFor(label, page, { google, mailbox }) {
  const authenticator = label === 'Passkey' && (await addAuthenticator(page));
  return async (begin, email) => {
    if (label === 'Google') Object.assign(google, { account: email, hd: 'example.com' });
    if (label === 'Passkey') await authenticator.use(email);
    await begin();
    if (label === 'Email') await proveMailbox(page, mailbox, email);
    if (label === 'Passkey') await pressPasskey(page);
  };
}

export async function signInWithApple(page, email, path = '/sign-in?error=cancelled') {
  await page.goto(path);
  await follow(page, 'Sign in with Apple');
  await page.getByRole('link', { name: email }).click();
  await page.waitForURL(/person=/);
  await press(page, 'Continue');
  await page.waitForURL((url) => url.hostname === 'localhost' && !url.pathname.startsWith('/api/'));
}

/** Two clicks at one place, the second of which the browser counts as part of a double click. */
export async function doubleClick(page, name, gapMs) {
  const button = page.getByRole('button', { name, exact: true });
  await button.hover();
  for (const clickCount of [1, 2]) {
    await page.mouse.down({ clickCount });
    await page.mouse.up({ clickCount });
    if (clickCount === 1) await page.waitForTimeout(gapMs);
  }
}

/** Runs `act`, and returns a function that sends its server action again, with the same cookies. */
export async function recordAction(page, act, bodyPattern) {
  const isWanted = (request) => bodyPattern.test(request.postData() ?? '');
  const [request] = await Promise.all([page.waitForRequest(isWanted), act()]);
  const headers = await request.allHeaders();
  delete headers['content-length'];
  return (change = (body) => body, otherHeaders = {}) =>
    fetch(request.url(), {
      method: 'POST',
      headers: { ...headers, ...otherHeaders },
      body: change(request.postData()),
      redirect: 'manual',
    });
}

export function startsSession(response) {
  return response.headers.getSetCookie().some((cookie) => /^siwa\.session=[^;]/.test(cookie));
}

export function times(count, send) {
  return Promise.all(Array.from({ length: count }, (_, index) => send(index)));
}
