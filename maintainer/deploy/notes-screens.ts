// The example's own screens, its invitation links and Google, in a browser.
import { expect, test } from './helpers';
import { openPage, startAfresh } from './notes-browser';

export async function driveScreens(browser, site, url, google) {
  await startAfresh(site);
  const open = (options) => openPage(browser, url, options);
  const page = await open();
  const press = (name, on = page) => on.getByRole('button', { name }).click();
  const follow = (name, on = page) => on.locator('main').getByRole('link', { name }).click();
  const shows = (name, on = page) =>
    expect(on.locator('nav').getByRole('button', { name })).toBeVisible();
  const showsNobody = (on = page) =>
    expect(on.getByRole('link', { name: 'Continue with Apple' })).toBeVisible();
  const alert = (text) => expect(page.locator('main').getByRole('alert')).toContainText(text);
  async function signInWithGoogle(account, on = page) {
    google.account = account;
    await on.goto('/settings');
    await follow('Sign in with Google', on);
    await expect(on.getByRole('heading', { level: 1 })).toHaveText(/Your account|Welcome/);
    await on.goto('/settings');
  }

  await test.step('a guest with a hidden address joins by a link, and by no other way', async () => {
    await site.sql(`WITH team AS (INSERT INTO "Team" VALUES (gen_random_uuid(), '<Crew>') RETURNING id)
      INSERT INTO "InviteLink" SELECT 'good', now() + interval '2 days', id FROM team`);
    await page.goto('/invite/wrong');
    await follow('Sign in with Apple');
    await page.getByLabel('Hide my email').check();
    await press('Continue');
    await alert('may not sign in');
    await page.goto('/invite/good');
    await follow('Sign in with Apple');
    await press('Continue');
    await follow('Get started');
    await expect(page.getByRole('heading')).toHaveText('You are in <Crew>');
    expect(await site.sql('SELECT "isPrivateEmail", "firstName" FROM "User"')).toEqual([
      { isPrivateEmail: true, firstName: 'Sam' },
    ]);
  });

  // This tab has no cookieStore, as in older browsers, and is never given the focus.
  const other = await page.context().newPage();
  await page.addInitScript('delete window.cookieStore');
  await other.addInitScript('delete window.cookieStore');
  await other.goto('/');

  await test.step('useUser() follows a rename by a server action, in both tabs', async () => {
    await press('Sam Sample');
    await page.getByRole('menuitem', { name: 'Settings' }).click();
    for (const name of ['Kim', 'Robin']) {
      await page.getByLabel('First name').fill(name);
      await press('Save name');
      for (const tab of [page, other]) await shows(`${name} Sample`, tab);
      await page.reload();
    }
  });

  await test.step('Google is linked, leads to the same account, and a device is ended', async () => {
    const stale = await page.request.post('/api/auth/google', {
      form: { account: 'someone-else', return_to: '/settings' },
      headers: { origin: url },
      maxRedirects: 0,
    });
    expect(stale.headers().location).toBe(`${url}/settings?error=account_changed`);
    google.account = undefined;
    await press('Link Google');
    await alert('You cancelled');
    await press('Unlink Apple');
    await expect(page.getByText('your only way to sign in')).toBeVisible();
    google.account = 'one@gmail.com';
    await press('Link Google');
    await expect(page.getByRole('button', { name: 'Unlink Google' })).toBeVisible();

    const elsewhere = await open();
    await signInWithGoogle('one@gmail.com', elsewhere);
    await shows('Robin Sample', elsewhere);
    await page.reload();
    await press('End session on');
    await expect.poll(() => site.count('Session')).toBe(1);
    await elsewhere.context().close();
  });

  await test.step("our page refuses an owner's deletion, as text", async () => {
    await site.sql('UPDATE "Team" SET "ownerId" = (SELECT id FROM "User")');
    await page.goto('/account/delete');
    await alert('Hand <Crew> over first.');
    await expect(page.locator('main').getByRole('button')).toHaveCount(0);
    await page.goto('/settings');
    await expect(page.getByText('Hand <Crew> over first.')).toBeVisible();
  });

  await test.step('useUser() follows a sign-out from the menu, by a server action, and by fetch', async () => {
    for (const [signOut, endsAt] of [
      [
        () =>
          press('Robin Sample').then(() =>
            page.getByRole('menuitem', { name: 'Sign out' }).click(),
          ),
        '/login',
      ],
      [() => press('Sign out'), '/'],
      [
        () => page.evaluate(`fetch('/api/auth/sign-out', { method: 'POST' }).then(() => {})`),
        '/settings',
      ],
    ]) {
      for (const tab of [page, other]) await shows('Robin Sample', tab);
      await signOut();
      // The page's own navigation would interrupt the next one.
      await page.waitForURL(({ pathname }) => pathname === endsAt);
      for (const tab of [page, other]) await showsNobody(tab);
      await signInWithGoogle('one@gmail.com');
    }
  });

  await test.step('on our page, Apple is unlinked and linked, and is the larger button', async () => {
    await page.goto('/account');
    await press('Unlink Apple');
    await expect(page.getByText('We have no email address')).toBeVisible();
    await expect(page.getByRole('button', { name: 'Unlink' })).toHaveCount(0);
    await press('Link Apple');
    await press('Continue');
    await expect(page.getByText('sam@example.com')).toBeVisible();
    await press('Unlink Apple');
    await expect(page.getByRole('button', { name: 'Link Apple', exact: true })).toBeVisible();

    await page.goto('/sign-in?error=cancelled');
    const [apple, second] = await Promise.all(
      ['Apple', 'Google'].map((name) =>
        page.getByRole('link', { name: `Sign in with ${name}` }).boundingBox(),
      ),
    );
    expect([
      apple.y < second.y,
      apple.width >= second.width,
      apple.height >= second.height,
    ]).toEqual([true, true, true]);
  });

  await test.step('someone with Google alone confirms who they are, and deletes their account', async () => {
    await site.sql(
      `UPDATE "Team" SET "ownerId" = NULL; UPDATE "Session" SET "createdAt" = "createdAt" - interval '11 minutes'`,
    );
    await page.goto('/account/delete');
    await expect(page.getByRole('link', { name: 'Sign in with' })).toHaveText([
      'Sign in with Google',
    ]);
    await follow('Sign in with Google');
    await expect(page.getByLabel('I understand')).toBeVisible();
    await page.goto('/settings');
    await shows('Robin Sample');
    await page.getByLabel('I understand').check();
    await press('Delete my account');
    await expect(page.locator('main').getByRole('status')).toHaveText('Your account is deleted.');
    for (const tab of [page, other]) await showsNobody(tab);
    expect([await site.count('User'), await site.count('SignInMethod')]).toEqual([0, 0]);
  });
  await page.context().close();

  await test.step('a German newcomer comes by Google', async () => {
    await site.sql(`INSERT INTO "Invitation" VALUES ('two@gmail.com')`);
    const german = await open({ locale: 'de' });
    google.account = 'two@gmail.com';
    await german.goto('/sign-in');
    await expect(german).toHaveTitle('Anmelden · Starter');
    await follow('Mit Google anmelden', german);
    await expect(german.getByRole('heading')).toHaveText('Welcome, Gale');
    await german.goto('/account');
    await expect(german.getByText('Angemeldet gerade eben')).toBeVisible();
    await german.context().close();
  });
}
