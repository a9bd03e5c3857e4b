// The example's other sign-in methods: Google, a code by email, and passkeys.
import { expect, test } from './helpers';
import { recordAction, startsSession, times } from './method-steps';
import {
  addAuthenticator,
  ageSessions,
  chooseAtApple,
  enterCode,
  expectAlert,
  expectButton,
  expectSignedIn,
  follow,
  openPage,
  press,
  pressPasskeyButton,
  requestCode,
  SAM,
  signInWithApple,
  startAfresh,
  userIdOf,
  ZOE,
} from './notes-browser';
import { WIDGETS } from './notes-product';

const WRONG_CODE = 'That code is wrong';
const OTHER_ACCOUNT = /error=wrong_account/;

/** For each method, a function that runs `begin` and then proves to be the owner of `email`. */
async function proofsFor(page, { google, mailbox }) {
  const authenticator = await addAuthenticator(page);
  return {
    async Google(begin, email) {
      Object.assign(google, { account: email, hd: 'example.com' });
      await begin();
    },
    async Email(begin, email) {
      await begin();
      await enterCode(page, await requestCode(page, mailbox, email));
    },
    async Passkey(begin, device) {
      await authenticator.use(device);
      await begin();
      await pressPasskeyButton(page);
    },
  };
}

/** Takes each method through sign-up, link, sign-in, reauthentication and unlink. */
export async function driveMethods(browser, site, url, services) {
  const page = await openPage(browser, url);
  for (const [label, prove] of Object.entries(await proofsFor(page, services))) {
    const signInAs = (email) => prove(() => follow(page, `Sign in with ${label}`), email);
    async function link(email) {
      await prove(() => press(page, `Link ${label}`), email);
      await expectButton(page, `Unlink ${label}`);
    }
    const allowsSignUp = label !== 'Passkey';

    await test.step(`${label}: sign-up, link, sign-in, reauthentication and unlink`, async () => {
      await startAfresh(site);
      if (allowsSignUp) {
        await page.goto('/login');
        await signInAs(ZOE);
        await expect(page).toHaveURL('/welcome');
      } else {
        await signInWithApple(page, ZOE);
        await link(ZOE);
      }

      const sam = await signInWithApple(page, SAM);
      await link(SAM);
      expect([await userIdOf(page), await site.count('User')]).toEqual([sam, 2]);

      await page.context().clearCookies();
      await page.goto('/settings');
      await signInAs(SAM);
      await expect(page).toHaveURL('/settings');
      expect(await userIdOf(page)).toBe(sam);

      for (const other of allowsSignUp ? [ZOE, 'stranger@example.com'] : [ZOE]) {
        await ageSessions(site, page);
        await signInAs(other);
        await expect(page).toHaveURL(OTHER_ACCOUNT);
        await expectAlert(page, 'does not belong to this account');
        expect([await userIdOf(page), await site.count('User')]).toEqual([sam, 2]);
      }
      await signInAs(SAM);
      await expectButton(page, 'Delete my account');
      expect(await userIdOf(page)).toBe(sam);

      await press(page, `Unlink ${label}`);
      await expectButton(page, `Link ${label}`);
      expect(await site.count('SignInMethod')).toBe(1);
    });
  }
  await page.context().close();
}

/** What must not happen, with any method. */
export async function checkMethodRefusals(browser, site, services) {
  const { google, mailbox } = services;
  const page = await openPage(browser, site.url);
  const prove = await proofsFor(page, services);
  async function step(title, body) {
    await startAfresh(site);
    await page.context().clearCookies();
    await test.step(title, body);
  }
  async function openLogin(label) {
    await page.context().clearCookies();
    await page.goto('/login');
    await follow(page, `Sign in with ${label}`);
  }

  await step(
    'a stale tab changes nothing in the account that another tab signed in to',
    async () => {
      await signInWithApple(page, SAM);
      await prove.Google(() => press(page, 'Link Google'), SAM);
      await expectButton(page, 'Unlink Google');
      const notes = await page.context().newPage();
      await notes.goto('/notes');
      const other = await page.context().newPage();
      await signInWithApple(other, ZOE);
      Object.assign(google, { account: ZOE });
      await press(other, 'Link Google');
      await expectButton(other, 'Unlink Google');
      const state = () =>
        site.sql(`SELECT "firstName", (SELECT count(*) FROM "SignInMethod") AS methods,
        (SELECT count(*) FROM "Note") AS notes FROM "User" ORDER BY 1`);
      const before = await state();

      await page.getByLabel('First name').fill('Changed');
      await page.getByLabel('I understand').check();
      await notes.getByLabel('Note', { exact: true }).fill("Sam's secret");
      for (const [tab, name] of [
        [page, 'Save name'],
        [page, 'Unlink Google'],
        [page, 'Delete my account'],
        [notes, 'Add'],
      ]) {
        await press(tab, name);
        const form = tab.locator('form', { has: tab.getByRole('button', { name }) });
        await expect(form.getByRole('alert')).toContainText('was for another account');
      }
      await press(page, 'Link Email');
      await expect(page).toHaveURL('/settings?error=account_changed');
      expect(await state()).toEqual(before);
      await Promise.all([notes.close(), other.close()]);
    },
  );

  await step('another Apple Account does not pass a reauthentication', async () => {
    const sam = await signInWithApple(page, SAM);
    await ageSessions(site, page);
    await chooseAtApple(page, ZOE);
    await expect(page).toHaveURL(OTHER_ACCOUNT);
    expect(await userIdOf(page)).toBe(sam);
    expect(await site.sql('SELECT FROM "User" WHERE "signedUpAt" IS NOT NULL')).toHaveLength(1);
  });

  await step('Google is linked after Cancel and Back', async () => {
    const sam = await signInWithApple(page, SAM);
    Object.assign(google, { account: undefined, showsChooser: true });
    await press(page, 'Link Google');
    await follow(page, 'Choose');
    await expectAlert(page, 'You cancelled');
    await page.goBack();
    google.account = SAM;
    await follow(page, 'Choose');
    await expectButton(page, 'Unlink Google');
    google.showsChooser = false;
    expect([await userIdOf(page), await site.count('User')]).toEqual([sam, 1]);
  });

  await step("Google's email_verified counts only for Gmail and Workspace", async () => {
    for (const [account, hd, end] of [
      ['guest@example.org', undefined, '/login?error=not_allowed'],
      ['guest@notgmail.com', undefined, '/login?error=not_allowed'],
      ['guest@example.net', 'example.net', '/welcome'],
      ['guest@gmail.com', undefined, '/welcome'],
    ]) {
      await site.sql('INSERT INTO "Invitation" VALUES ($1)', [account]);
      Object.assign(google, { account, hd });
      await openLogin('Google');
      await expect(page).toHaveURL(end);
    }
  });

  await step('a mistyped code can be corrected, and an old or replaced one fails', async () => {
    await openLogin('Email');
    const first = await requestCode(page, mailbox, 'typo@example.com');
    const second = await requestCode(page, mailbox, SAM);
    await enterCode(page, first);
    await expectAlert(page, WRONG_CODE);
    await site.sql(`UPDATE "EmailCode" SET "createdAt" = "createdAt" - interval '10 minutes'`);
    await page.reload();
    await enterCode(page, second);
    await expectAlert(page, WRONG_CODE);
    await enterCode(page, await requestCode(page, mailbox, 'Sam@Example.COM'));
    await expectSignedIn(page);
    expect(await site.sql('SELECT method, subject FROM "SignInMethod"')).toEqual([
      { method: 'email', subject: SAM },
    ]);
  });

  await step('concurrent requests get five guesses, one use and five codes', async () => {
    await openLogin('Email');
    let code = await requestCode(page, mailbox, SAM);
    const resend = await recordAction(page, () => enterCode(page, 'GUESS'), /GUESS/);
    const guess = (text) => resend((body) => body.replace('GUESS', text));
    await expectAlert(page, WRONG_CODE);
    await times(20, (index) => guess(String(index)));
    expect(await site.sql('SELECT "guessesLeft" FROM "EmailCode"')).toEqual([{ guessesLeft: 0 }]);
    expect(startsSession(await guess(code))).toBe(false);

    code = await requestCode(page, mailbox, SAM);
    expect((await times(4, () => guess(code))).filter(startsSession)).toHaveLength(1);
    expect(startsSession(await guess(code))).toBe(false);

    const send = await recordAction(page, () => requestCode(page, mailbox, ZOE), /zoe@/);
    const before = mailbox.messages.length;
    await times(10, async () => (await send()).text());
    expect(mailbox.messages.length - before).toBe(4);
    await press(page, 'Send a new code');
    await expect(page.getByText('too many codes')).toBeVisible();

    await site.sql(`INSERT INTO "EmailCode" (state, email, "codeHash", "guessesLeft")
      SELECT n, n, n, 0 FROM generate_series(1, 500) AS n`);
    const response = await send((body) => body.replace(ZOE, 'new@example.com'));
    expect(await response.text()).toContain('too many codes');
  });

  await step('another site cannot put a visitor in its own account, or start a link', async () => {
    const sam = await signInWithApple(page, SAM);
    const stranger = await openPage(browser, site.url);
    await stranger.goto('/api/auth/email');
    const code = await requestCode(stranger, mailbox, ZOE);
    await page.goto(stranger.url());
    await enterCode(page, code);
    await expect(page).toHaveURL(/\/notes/);

    google.account = ZOE;
    let location = '/api/auth/google';
    while (!location.startsWith(`${site.url}/api/auth/google?`)) {
      location = (await stranger.request.get(location, { maxRedirects: 0 })).headers().location;
      location = new URL(location, google.settings.GOOGLE_ISSUER).href;
    }
    await page.goto(location);
    await expect(page).toHaveURL(/\/notes/);
    await stranger.context().close();

    for (const method of ['google', 'email', 'passkey']) {
      const response = await page.request.post(`/api/auth/${method}`, {
        form: { account: sam },
        headers: { origin: WIDGETS },
        maxRedirects: 0,
      });
      expect(response.status(), method).toBe(403);
    }
    expect([await userIdOf(page), await site.count('User')]).toEqual([sam, 1]);
    expect(await site.count('SignInMethod')).toBe(0);
  });

  await step(
    'a sign-in that begins on www moves to the right host, and sign-out works',
    async () => {
      await page.goto(`${site.url.replace('//', '//www.')}/login?return_to=/settings`);
      await prove.Email(() => follow(page, 'Sign in with Email'), SAM);
      await expect(page).toHaveURL(`${site.url}/welcome?return_to=%2Fsettings`);
      await page.goto('/account');
      await press(page, 'Sign out');
      await expect(page).toHaveURL('/login');
      expect(await site.count('Session')).toBe(0);
    },
  );

  await step('a user has two passkeys, and an unlinked one stays refused', async () => {
    async function add(button, device) {
      await prove.Passkey(() => press(page, button), device);
      await expectButton(page, 'Unlink Passkey');
    }
    const usePasskey = (device) => prove.Passkey(() => openLogin('Passkey'), device);
    const sam = await signInWithApple(page, SAM);
    await add('Link Passkey', 'phone');
    await add('Add another passkey', 'laptop');
    for (const device of ['phone', 'laptop']) {
      const replay = await recordAction(page, () => usePasskey(device), /signature/);
      await expectSignedIn(page);
      expect(await userIdOf(page)).toBe(sam);
      // Synced passkeys have no signature counter that would stop a replay.
      await site.sql('UPDATE "Passkey" SET counter = 0');
      expect(startsSession(await replay())).toBe(false);
    }

    await page.goto('/settings');
    await press(page, 'Unlink Passkey');
    await add(/^Link Passkey/, 'tablet');
    await usePasskey('phone');
    await expectAlert(page, 'could not accept');
    expect([await userIdOf(page), await site.count('User')]).toEqual([undefined, 1]);
  });

  await step('a new passkey is stored only by a link that succeeds', async () => {
    await signInWithApple(page, SAM);
    await prove.Passkey(async () => {
      await page.goto('/api/auth/passkey');
      await page.goto(page.url().replace('purpose=sign-in', 'purpose=link'));
    }, 'watch');
    await expectAlert(page, 'could not accept');

    await page.goto('/settings');
    await prove.Passkey(async () => {
      await press(page, 'Link Passkey');
      await page.waitForURL(/purpose=link/);
      const other = await page.context().newPage();
      await signInWithApple(other, ZOE);
      await other.close();
    }, 'key');
    await expect(page).toHaveURL(/\/settings\?error=/);
    expect([await site.count('Passkey'), await site.count('SignInMethod')]).toEqual([0, 0]);
  });

  await step('a Google outage and a wrong secret each give a message and a log line', async () => {
    const loggedErrors = () => site.failures().filter(({ level }) => level === 'error');
    Object.assign(google, { account: SAM, isDown: true });
    await openLogin('Google');
    await expectAlert(page, 'on our side');
    await expect.poll(loggedErrors).toHaveLength(1);
    google.isDown = false;

    await site.restart({ GOOGLE_CLIENT_SECRET: 'wrong' });
    await openLogin('Google');
    await expectAlert(page, 'on our side');
    await expect.poll(loggedErrors).toHaveLength(1);
    expect(loggedErrors()[0].reason).toContain('verify for google');
  });
  await page.context().close();
}

/** For the Google route of 1.2.0, which calls signInWith and linkMethod. */
export async function driveReleasedGoogleRoute(browser, site, google) {
  await startAfresh(site);
  const page = await openPage(browser, site.url);
  const sam = await signInWithApple(page, SAM);
  google.account = SAM;
  await press(page, 'Link Google');
  await expectButton(page, 'Unlink Google');

  await ageSessions(site, page);
  await follow(page, 'Sign in with Google');
  await expectButton(page, 'Delete my account');
  expect(await userIdOf(page)).toBe(sam);

  for (const [account, end] of [
    [SAM, '/notes'],
    [ZOE, '/welcome'],
  ]) {
    google.account = account;
    await page.context().clearCookies();
    await page.goto('/login');
    await follow(page, 'Sign in with Google');
    await expect(page).toHaveURL(end);
    expect((await userIdOf(page)) === sam).toBe(account === SAM);
  }
  await page.context().close();
}
