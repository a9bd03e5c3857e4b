// The example's notes, its welcome step and its settings, as a new user and an impatient one use them.
import { whileDatabaseIsDown } from '../e2e/fixtures';
import { expect, test } from './helpers';
import {
  alertOf,
  doubleClick,
  recordAction,
  signInWithApple,
  statusOf,
  untilInteractive,
} from './method-steps';
import { follow, openPage, press, SAM, ZOE } from './notes-browser';

export async function acceptTerms(page) {
  await page.getByLabel('I accept these terms').check();
  await press(page, 'Get started');
  await page.waitForURL((url) => !/^\/(welcome|invite)/.test(url.pathname));
}

export async function open(page, path) {
  await page.goto(path);
  await untilInteractive(page);
}

export async function checkWelcome({ page, look }) {
  await page.goto('/');
  await look('sign-in');
  await signInWithApple(page, SAM, '/settings?from=mail');
  await look('welcome');
  for (const path of ['/', '/notes', '/admin', '/account', '/button', '/settings?from=mail']) {
    await page.goto(path);
    await expect(page, path).toHaveURL(/\/welcome/);
  }
  await follow(page, 'delete your account');
  await expect(page.getByRole('heading')).toHaveText('Delete your account?');
  await page.goto('/settings?from=mail');

  await untilInteractive(page);
  await page.keyboard.press('Tab');
  for (const key of ['Tab', 'Space', 'Tab', 'Enter']) await page.keyboard.press(key);
  await expect(page).toHaveURL('/settings?from=mail');
}

export async function checkNotes({ page, site, look, browser, url }) {
  const field = page.locator('textarea');
  const notes = page.locator('main li p');
  async function add(text) {
    await field.fill(text);
    await press(page, 'Add');
  }
  await open(page, '/notes');

  await test.step('a double click adds one note', async () => {
    for (const [index, gapMs] of [0, 60, 300].entries()) {
      await field.fill(`<b>Note</b>\n${gapMs}`);
      await doubleClick(page, 'Add', gapMs);
      await expect(field).toHaveValue('');
      await expect(notes).toHaveCount(index + 1);
    }
    await expect(notes.first()).toHaveText('<b>Note</b>\n300');
    await add('x'.repeat(200));
    await expect(statusOf(page)).toHaveText('Your note is added.');
    await look('notes');
  });

  await test.step('the text survives a refusal, a lost connection, a lost response and an outage', async () => {
    await add('  ');
    await expect(alertOf(page)).toContainText('needs some text');
    await page.context().setOffline(true);
    await add('Typed offline');
    await expect(alertOf(page)).toContainText('could not confirm');
    await page.context().setOffline(false);

    await page.route('**/notes', (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await press(page, 'Add');
    await expect.poll(() => site.count('Note')).toBe(5);
    await expect(alertOf(page)).toContainText('could not confirm');
    await whileDatabaseIsDown(site, async () => {
      await Promise.all([page.waitForResponse('**/notes'), press(page, 'Add')]);
      await expect(alertOf(page)).toContainText('could not confirm');
    });
    await expect(field).toHaveValue('Typed offline');
    await press(page, 'Add');
    await expect(field).toHaveValue('');
    expect(await site.count('Note')).toBe(5);
  });

  await test.step('the text survives an ended session, and only its author gets it', async () => {
    await field.fill('Typed too late');
    await site.sql('DELETE FROM "Session"');
    await press(page, 'Add');
    await expect(alertOf(page)).toContainText('nothing was saved');
    await signInWithApple(page, ZOE);
    await acceptTerms(page);
    await untilInteractive(page);
    await expect(field).toHaveValue('');
    await signInWithApple(page, SAM);
    await expect(field).toHaveValue('Typed too late');
    await expect(page.getByText('a draft that you had not saved')).toBeVisible();
    await look('draft');
    await press(page, 'Add');
    await expect(notes.first()).toHaveText('Typed too late');
  });

  await test.step('an edit from a stale tab replaces nothing unseen', async () => {
    await page.getByRole('link', { name: 'Edit' }).first().click();
    await page.waitForURL(/notes\/./);
    const other = await page.context().newPage();
    await open(other, page.url());
    await other.locator('textarea').fill('From the other tab');
    await press(other, 'Save');
    await expect(statusOf(other)).toHaveText('Your note is saved.');
    await field.fill('From this tab');
    await press(page, 'Save');
    await expect(alertOf(page)).toContainText('changed elsewhere');
    await expect(page.locator('section p')).toHaveText('From the other tab');
    await look('edit');
    await press(page, 'Save');
    await expect(page.locator('section p')).toHaveText('From this tab');

    await field.fill('Abandoned');
    await page.reload();
    await press(page, 'Discard the draft');
    await expect(field).toHaveValue('From this tab');

    const storageState = await page.context().storageState();
    const plain = await openPage(browser, url, { javaScriptEnabled: false, storageState });
    await plain.goto(page.url());
    await plain.locator('textarea').fill('Without JavaScript');
    await site.sql('UPDATE "Note" SET version = version + 1');
    await press(plain, 'Save');
    await expect(alertOf(plain)).toContainText('changed elsewhere');
    await expect(plain.locator('textarea')).toHaveValue('Without JavaScript');
    await plain.context().close();

    await other.getByText('Delete…').click();
    await press(other, 'Yes, delete');
    await expect(statusOf(other)).toHaveText('The note is deleted.');
    await press(page, 'Save');
    await expect(alertOf(page)).toContainText('has been deleted');
    await expect(field).toHaveValue('From this tab');
    await other.close();
  });

  await test.step('nobody else can open a note, and a sign-out in another tab hides them', async () => {
    const [{ id }] = await site.sql('SELECT id FROM "Note"');
    const zoe = await openPage(browser, url);
    await signInWithApple(zoe, ZOE);
    expect((await zoe.goto(`/notes/${id}`)).status()).toBe(404);
    await zoe.context().close();

    await open(page, '/notes');
    const other = await page.context().newPage();
    await other.goto('/settings');
    await press(other, 'Sign out');
    await expect(page.getByRole('heading')).toHaveText('You are signed out');
    await signInWithApple(other, ZOE);
    await expect(page.getByRole('heading')).toHaveText('Another account is signed in');
    await press(page, 'Continue');
    await expect(page.getByText('You have no notes yet.')).toBeVisible();
    await other.close();
  });

  await test.step('a server action checks the terms by itself', async () => {
    await untilInteractive(page);
    const send = await recordAction(page, () => add('Once'), /Once/);
    await expect(notes).toHaveCount(1);
    await site.sql('UPDATE "User" SET "termsAcceptedAt" = NULL');
    await (await send((body) => body.replace('Once', 'Twice'))).text();
    expect(await site.sql(`SELECT FROM "Note" WHERE text = 'Twice'`)).toEqual([]);
    await site.sql('UPDATE "User" SET "termsAcceptedAt" = now()');
  });
}

export async function checkSettings({ page, site, look, proofs }) {
  await signInWithApple(page, SAM);
  await open(page, '/settings');
  await expect(page).toHaveTitle('Settings · Notes');
  await expect(page.getByText(SAM, { exact: true })).toBeVisible();
  await page
    .getByLabel('Last name')
    .fill('Wolfeschlegelsteinhausenbergerdorff Montgomery-Featherstonehaugh');
  await press(page, 'Save name');
  await expect(statusOf(page)).toHaveText('Your name is saved.');
  await expect(page.locator('header')).toContainText('Wolfe');

  for (const [label, prove] of Object.entries(proofs)) {
    await prove(async () => {
      await press(page, `Link ${label}`);
      if (label !== 'Google') await page.waitForURL(/state=/).then(() => look(label.toLowerCase()));
    }, SAM);
    await expect(statusOf(page)).toHaveText(`${label} is linked.`);
  }
  await proofs.Passkey(() => press(page, 'Add another passkey'), 'laptop');
  await expect(statusOf(page)).toHaveText('Passkey is linked.');
  expect(await site.count('Passkey')).toBe(2);
  await untilInteractive(page);
  await doubleClick(page, 'Unlink Google', 300);
  await expect(statusOf(page).last()).toContainText('is unlinked');

  const sam = Object.values(site.apple.people).find(({ email }) => email === SAM);
  for (let device = 1; device <= 3; device++) {
    await site.visitor({ 'x-forwarded-host': new URL(page.url()).host }).signIn(sam);
  }
  await open(page, '/settings');
  await look('settings');
  await page.getByRole('button', { name: 'End session on' }).first().click();
  await expect(statusOf(page)).toHaveText('The session has ended.');

  await test.step('a stale tab changes nothing in the account that is now signed in', async () => {
    // Otherwise the page would notice by itself, and hide.
    await page.route('**/api/auth/user', (route) => route.abort());
    const other = await page.context().newPage();
    await signInWithApple(other, ZOE);
    await other.close();
    const before = await site.sql('SELECT id, "lastName" FROM "User" ORDER BY id');
    for (const name of ['End all other sessions', 'Unlink Email', 'Save name']) {
      await press(page, name);
      const form = page.locator('form', { has: page.getByRole('button', { name }) });
      await expect(form.getByRole('alert')).toContainText('was for another account');
    }
    await expect(page.getByText(SAM, { exact: true })).toBeVisible();
    expect(await site.sql('SELECT id, "lastName" FROM "User" ORDER BY id')).toEqual(before);
    await page.unroute('**/api/auth/user');
  });

  await test.step('a refusal for an old sign-in offers a new one', async () => {
    await signInWithApple(page, SAM);
    await open(page, '/settings');
    await expect(page.getByText(`Linked to ${SAM}`)).toBeVisible();
    await site.sql(`UPDATE "Session" SET "createdAt" = "createdAt" - interval '11 minutes'`);
    await press(page, 'Unlink Email');
    await expect(page.getByRole('link', { name: 'Sign in with Apple' })).toBeVisible();
  });

  await page.context().clearCookies();
  await page.goto('/settings');
  await proofs.Email(() => follow(page, 'Sign in with Email'), SAM);
  await press(page, 'End all other sessions');
  await expect(statusOf(page)).toHaveText('Your other sessions have ended.');
  await follow(page, 'Delete account…');
  await page.getByLabel('I understand').check();
  await press(page, 'Delete my account');
  await expect(statusOf(page)).toContainText('Your account is deleted');
  expect(await site.dump()).not.toContain(SAM);
}
