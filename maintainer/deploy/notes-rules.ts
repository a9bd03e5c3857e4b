// The example's lib/auth.config.ts, with each way to sign in with Apple.
import { createHash } from 'node:crypto';
import { Client } from 'pg';
import { act } from '@/tests/apple-simulator/account-settings';
import { iosCredential, postJson, signedInOnIos, whileAppleFails } from '../e2e/fixtures';
import { startScript } from '@/maintainer/support/script';
import { APP_URIS } from '@/tests/support/site';
import { moveToNewTeam, NEW_TEAM } from '@/maintainer/support/transfer';
import { expect, test } from './helpers';

const VERIFIER = 'v'.repeat(43);
const APP = { client_id: 'my-app', redirect_uri: APP_URIS.loopback };
const HAND_BACK = `/api/auth/app/authorize?${new URLSearchParams({
  ...APP,
  response_type: 'code',
  code_challenge: createHash('sha256').update(VERIFIER).digest('base64url'),
  code_challenge_method: 'S256',
})}`;

export async function checkRules(site, browser) {
  const notesOf = async ({ sub }) =>
    (
      await site.sql(
        'SELECT text FROM "Note" n JOIN "User" u ON u.id = n."userId" WHERE "appleSub" = $1',
        [sub],
      )
    ).map(({ text }) => text);
  const rowsOf = async ({ sub }) =>
    (await site.sql('SELECT FROM "User" WHERE "appleSub" = $1', [sub])).length;
  let count = 0;
  const outsider = () => site.person({ email: `guest${++count}@outside.example` });
  const invite = ({ email }) => site.sql('INSERT INTO "Invitation" VALUES ($1)', [email]);
  const HELLO = ['Hello, Sam Sample'];

  async function inBrowser(person, visitor) {
    const fields = await visitor.authorize(person);
    if (site.settings.APPLE_RESPONSE_MODE !== 'query') return visitor.finish(fields);
    return (await visitor.fetch(`/api/auth/apple/callback?${fields}`)).headers
      .get('location')
      .replace(site.url, '');
  }
  const handBack = (person, visitor) => visitor.signIn(person, { path: HAND_BACK });
  async function onIos(person) {
    // The app keeps the name until it gets a 200.
    const fullName = { givenName: 'Sam', familyName: 'Sample' };
    const response = await postJson(site, '/api/auth/app/apple', {
      ...iosCredential(site, person),
      fullName,
    });
    return `${response.status} ${(await response.json()).error}`;
  }

  for (const [title, signIn, refused, admitted, settings] of [
    ['form_post', inBrowser, '/login?error=not_allowed', /^\/welcome$/],
    ['the hand-back', handBack, 'error=access_denied', /\?code=/],
    ['iOS', onIos, '403 not_allowed', /^200/],
    ['code alone', inBrowser, 'error=not_allowed', /^\/welcome$/, { APPLE_RESPONSE_TYPE: 'code' }],
    [
      'query',
      inBrowser,
      'error=not_allowed',
      /^\/welcome$/,
      { APPLE_RESPONSE_MODE: 'query', APPLE_SCOPE: 'none' },
    ],
    [
      'fragment',
      inBrowser,
      'error=not_allowed',
      /^\/welcome$/,
      { APPLE_RESPONSE_MODE: 'fragment', APPLE_SCOPE: 'none' },
    ],
  ]) {
    await test.step(`the gate and onSignUp, by ${title}`, async () => {
      if (settings) await site.restart({ APPLE_RESPONSE_TYPE: '', ...settings });
      const person = outsider();
      const visitor = site.visitor();
      const hasName = !settings?.APPLE_SCOPE;
      if (!hasName) person.consent = { scopes: ['email'], hidesEmail: false, forwards: true };
      expect(await signIn(person, visitor)).toContain(refused);
      expect(await rowsOf(person)).toBe(0);

      await invite(person);
      expect(await signIn(person, visitor)).toMatch(admitted);
      expect(await signIn(person, visitor)).not.toMatch(/welcome|error|403/);
      expect(await notesOf(person)).toEqual(hasName ? HELLO : ['Hello, there']);
      await site.sql('UPDATE "User" SET "isBanned" = true WHERE "appleSub" = $1', [person.sub]);
      expect(await signIn(person, visitor)).toContain(refused);
    });
  }
  await site.restart({ APPLE_RESPONSE_MODE: '', APPLE_SCOPE: '' });

  await test.step('once, after a failed first callback, and a row from it does not pass the gate', async () => {
    const person = outsider();
    await invite(person);
    await whileAppleFails(site, { '/auth/token': 503 }, () => site.visitor().signIn(person));
    expect([await rowsOf(person), await notesOf(person)]).toEqual([1, []]);
    await site.sql('DELETE FROM "Invitation"');
    expect(await site.visitor().signIn(person)).toContain('not_allowed');
    await invite(person);
    expect([await site.visitor().signIn(person), await notesOf(person)]).toEqual([
      '/welcome',
      HELLO,
    ]);
  });

  await test.step('once, under concurrent first sign-ins and a double click', async () => {
    for (let round = 0; round < 5; round++) {
      const person = site.person();
      const visitors = [1, 2, 3, 4, 5].map(() => site.visitor());
      const forms = [];
      for (const visitor of visitors) forms.push(await visitor.authorize(person));
      await Promise.all(visitors.map((visitor, index) => visitor.finish(forms[index])));
      expect(await notesOf(person)).toHaveLength(1);
    }
    const person = site.person();
    const visitor = site.visitor();
    const fields = await visitor.authorize(person, { path: '/api/auth/apple?return_to=/a' });
    const outcomes = await Promise.all([
      visitor.copy().finish(fields),
      visitor.copy().finish(fields),
    ]);
    expect([outcomes, await notesOf(person)]).toEqual([
      Array(2).fill('/welcome?return_to=%2Fa'),
      HELLO,
    ]);
  });

  await test.step('once, when the server is killed after the hook and before the commit', async () => {
    const person = site.person();
    const blocker = new Client(site.settings.DATABASE_URL);
    await blocker.connect();
    await blocker.query('BEGIN; LOCK "Session"');
    const cutOff = site
      .visitor()
      .signIn(person)
      .catch(() => 'cut off');
    const waiting = () =>
      site.sql(
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
      );
    await expect.poll(waiting, { intervals: [20] }).toHaveLength(1);
    await site.restart();
    await blocker.end();
    expect([await cutOff, await notesOf(person)]).toEqual(['cut off', []]);
    expect([await site.visitor().signIn(person), await notesOf(person)]).toEqual([
      '/welcome',
      HELLO,
    ]);
  });

  await test.step('a hook that fails is logged as theirs, changes nothing, and runs again', async () => {
    const member = site.visitor();
    const newcomer = site.person();
    const visitor = site.visitor();
    await member.signIn(site.person());
    await site.sql('ALTER TABLE "Note" RENAME TO n; ALTER TABLE "Invitation" RENAME TO i');
    expect([await visitor.signIn(newcomer), await visitor.user()]).toEqual([
      '/login?error=unavailable',
      null,
    ]);
    expect(await site.visitor().signIn(outsider())).toBe('/login?error=unavailable');
    expect([(await member.deleteAccount()).status, (await member.user()).role]).toEqual([
      503,
      'member',
    ]);
    await expect
      .poll(() => site.failures().map(({ reason }) => /^your (\w+) in lib\/auth/.exec(reason)?.[1]))
      .toEqual(['onSignUp', 'allowSignIn', 'onDelete']);
    await site.sql('ALTER TABLE n RENAME TO "Note"; ALTER TABLE i RENAME TO "Invitation"');
    expect([await visitor.signIn(newcomer), await notesOf(newcomer)]).toEqual(['/welcome', HELLO]);
    expect((await member.deleteAccount()).status).toBe(204);
  });

  await test.step("onDelete runs for the person's own deletion, and for Apple's", async () => {
    await site.sql('DELETE FROM "Invitation"');
    const own = outsider();
    const byApple = outsider();
    for (const person of [own, byApple]) await invite(person);
    await signedInOnIos(site, byApple);
    await (await signedInOnIos(site, own)).fetch('/api/account', { method: 'DELETE' });
    await act(site.apple, byApple, 'delete-account');
    expect([await site.count('Invitation'), await rowsOf(own), await rowsOf(byApple)]).toEqual([
      0, 0, 0,
    ]);
  });

  await test.step('an app with a cookie in its jar posts to a route, and only listed columns leave', async () => {
    const web = site.visitor();
    const app = await signedInOnIos(site, site.person());
    await web.signIn(site.person());
    app.cookies = web.cookies;
    const user = await app.user();
    expect([user.role, 'isBanned' in user, 'appleSub' in user]).toEqual(['member', false, false]);
    expect(
      await (await app.fetch('/api/notes', { method: 'POST', body: 'x' })).json(),
    ).toMatchObject({ userId: user.id });
    expect((await app.fetch('/api/account/plan', { method: 'POST' })).status).toBe(200);
  });

  await test.step("a role that this build does not know fails only that user's requests", async () => {
    const visitors = [site.visitor(), site.visitor()];
    for (const visitor of visitors) await visitor.signIn(site.person());
    const { id } = await visitors[1].user();
    await site.sql(`ALTER TYPE "Role" ADD VALUE 'newer'`);
    await site.sql(`UPDATE "User" SET role = 'newer' WHERE id = $1`, [id]);
    const both = Array(30).fill(visitors).flat();
    const answers = await Promise.all(both.map((visitor) => visitor.fetch('/api/auth/session')));
    expect(answers.map(({ status }) => status)).toEqual(Array(30).fill([200, 503]).flat());
    await site.sql('DELETE FROM "User" WHERE id = $1', [id]);
  });

  await test.step('an admin bans someone, which ends their sessions and an unredeemed code', async () => {
    const admin = site.visitor();
    const person = site.person({ email: 'troll@example.com' });
    await admin.signIn(site.person());
    await site.sql(`UPDATE "User" SET role = 'admin' WHERE id = $1`, [(await admin.user()).id]);
    const app = await signedInOnIos(site, person);
    const code = new URL(await handBack(person, site.visitor())).searchParams.get('code');

    const page = await browser.newPage();
    await page
      .context()
      .addCookies([...admin.cookies].map(([name, value]) => ({ name, value, url: site.url })));
    await page.goto(`${site.url}/admin`);
    const row = page.getByRole('row', { name: person.email });
    await row.getByRole('button', { name: 'Ban' }).click();
    await expect(row).toContainText('Banned');
    await expect.poll(() => app.user()).toBeNull();
    await page.close();
    const form = { ...APP, grant_type: 'authorization_code', code, code_verifier: VERIFIER };
    expect((await site.visitor().post('/api/auth/app/token', form)).status).toBe(400);
    expect(await admin.user()).not.toBeNull();
  });

  await test.step('twelve 8 s queries of theirs finish, and leave the sign-in its own connections', async () => {
    const visitor = site.visitor();
    await visitor.signIn(site.person());
    const reports = Array.from({ length: 12 }, async () =>
      (await visitor.fetch('/api/report')).json(),
    );
    await expect
      .poll(() => site.sql(`SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'`))
      .toHaveLength(10);
    expect(await visitor.user()).not.toBeNull();
    expect(await Promise.all(reports)).toEqual(Array(12).fill([{ report: 'done' }]));
  });

  await test.step('after a team transfer, a member is no newcomer, by any route', async () => {
    const people = [outsider(), outsider(), outsider()];
    for (const person of people) await invite(person).then(() => onIos(person));
    await site.sql('DELETE FROM "Invitation"');
    await startScript(['scripts/transfer/run.ts', 'prepare', '--to', NEW_TEAM], site.settings)
      .result;
    await site.restart(moveToNewTeam(site));
    for (const [index, signIn] of [inBrowser, handBack, onIos].entries()) {
      expect(await signIn(people[index], site.visitor())).toMatch(/^\/notes$|\?code=|^200/);
      expect(await notesOf(people[index])).toEqual(HELLO);
    }
  });
}
