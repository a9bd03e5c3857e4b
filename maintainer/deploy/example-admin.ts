// Who gets into the example, and what its admin can do.
import { acceptTerms, open } from './example-notes';
import { expect, test } from './helpers';
import { alertOf, doubleClick, recordAction, signInWithApple, statusOf } from './method-steps';
import { follow, openPage, press, SAM, userIdOf, ZOE } from './notes-browser';

const GUEST = 'guest@example.org';

export async function checkAdmin({ page, site, look, browser, url, proofs }) {
  const admin = await openPage(browser, url);
  await signInWithApple(admin, SAM);
  await acceptTerms(admin);
  expect((await admin.goto('/admin')).status()).toBe(404);
  await site.sql('UPDATE "User" SET "isAdmin" = true WHERE email = $1', [SAM]);
  await admin.goto('/notes');
  await admin.getByRole('link', { name: 'Admin' }).click();

  async function signInByEmail(email, path = '/sign-in') {
    await page.context().clearCookies();
    await page.goto(path);
    await proofs.Email(() => follow(page, 'Sign in with Email'), email);
  }
  async function invite(guest) {
    await admin.getByLabel('Who is it for?').fill(guest);
    await doubleClick(admin, 'Create a link', 60);
    return admin.locator(`p:has-text("For ${guest},") + p`).innerText();
  }

  await test.step('a refused person is told why, and what to do', async () => {
    await signInByEmail(GUEST);
    await expect(alertOf(page)).toContainText('by invitation only');
    await signInByEmail(ZOE);
    await expect(alertOf(page)).toContainText('Sign in with Apple, and then link');
  });

  await test.step('an invitation works once, until it expires or is withdrawn', async () => {
    const link = await invite('Gale');
    await page.goto(`${link}?utm_source=mail`);
    await look('invitation');
    await signInByEmail(GUEST, `${link}?utm_source=mail`);
    await acceptTerms(page);
    await expect(page).toHaveURL('/notes');
    await page.context().clearCookies();
    await page.goto(link);
    await expect(alertOf(page)).toContainText('has expired, or has been used');

    await page.goto(await invite('Late'));
    await site.sql(`UPDATE "Invitation" SET "expiresAt" = "expiresAt" - interval '7 days'`);
    await proofs.Email(() => follow(page, 'Sign in with Email'), 'late@example.org');
    await expect(alertOf(page)).toContainText('has expired');

    await invite('Nobody');
    await look('admin', admin);
    await press(admin, 'Withdraw the link for Nobody');
    await expect(admin.getByText('The invitation is withdrawn.')).toBeVisible();
    expect(await site.count('Invitation')).toBe(0);
  });

  await test.step('a banned user stays out, by any method, until the ban is undone', async () => {
    await signInWithApple(page, ZOE);
    await admin.getByRole('searchbox').fill('ZOE@');
    await admin.keyboard.press('Enter');
    await admin.waitForURL(/search=/);
    await open(admin, admin.url());
    await doubleClick(admin, 'Ban', 300);
    await expect(statusOf(admin)).toContainText('is banned');
    expect(await userIdOf(page)).toBeUndefined();
    await signInWithApple(page, ZOE);
    await expect(alertOf(page)).toContainText('is banned');
    await site.sql(
      `INSERT INTO "SignInMethod" SELECT 'email', 'other@example.com', id FROM "User" WHERE email = $1`,
      [ZOE],
    );
    for (const email of ['zoe+again@example.com', 'other+again@example.com']) {
      await signInByEmail(email);
      await expect(alertOf(page)).toContainText('is banned');
    }

    await press(admin, 'Undo the ban');
    await expect(statusOf(admin)).toContainText('can sign in again');
    await signInWithApple(page, ZOE);
    await expect(page).toHaveURL('/notes');

    // A prefetch from the open page would find the ban first.
    await page.waitForLoadState('networkidle');
    await page.goto('about:blank');
    // This is what a sign-in leaves behind if it was under way during the ban.
    await site.sql('UPDATE "User" SET "isBanned" = true WHERE email = $1', [ZOE]);
    await page.goto('/notes');
    await expect(alertOf(page)).toContainText('may not sign in');
    expect(await userIdOf(page)).toBeUndefined();
  });

  await test.step('an admin deletes a user, and cannot lock themselves out', async () => {
    const [zoe] = await site.sql('SELECT id FROM "User" WHERE email = $1', [ZOE]);
    const adminId = await userIdOf(admin);
    await admin.getByText('Delete…').click();
    const send = await recordAction(admin, () => press(admin, 'Yes, delete'), /delete/);
    await expect(statusOf(admin)).toContainText('is deleted');
    expect(await (await send()).text()).toContain('no longer exists');
    expect(await (await send((body) => body.replace(zoe.id, adminId))).text()).toContain(
      'cannot be banned or deleted',
    );
    await admin.goto('/account/delete');
    await expect(alertOf(admin)).toContainText('only admin');
  });
  await admin.context().close();
}
