// The recipes of docs/recipes.md, in the example.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { findPort } from '@/scripts/lib/processes';
import { whileAppleFails, whileDatabaseIsDown } from '../e2e/fixtures';
import { expect, test } from './helpers';
import {
  chooseAtApple,
  openPage,
  press,
  SAM,
  signInWithApple,
  startAfresh,
  ZOE,
} from './notes-browser';
import { startBilling } from './notes-mocks';
import { WIDGETS } from './notes-product';

/** Against `npm run dev`, whose environment the scripts must find by themselves. */
export async function checkSeedAndWorker(browser, url, { run, start }) {
  const worker = start('npx tsx scripts/worker.ts');
  await run('npx prisma db seed');
  await expect.poll(worker.output).toContain('To: ada@example.com\nSubject: Welcome to Notes');
  expect(worker.output()).toContain(`${url}/notes`);
  process.kill(-worker.pid, 'SIGTERM');

  const page = await openPage(browser, url);
  await page.goto('/admin');
  await chooseAtApple(page, 'ada@example.com');
  await expect(page.getByRole('row', { name: 'ada@example.com' })).toHaveCount(1);
  await page.context().close();
}

export async function checkRecipes(browser, site, { mailbox, sentry }, { folder, start }) {
  const { sam, zoe } = await startAfresh(site);
  const billing = await startBilling();
  const WEBSOCKET_PORT = String(await findPort());
  const env = { ...site.settings, ...billing.settings, WEBSOCKET_PORT, NODE_ENV: 'production' };
  const worker = start('npx tsx scripts/worker.ts', { env });
  const socketServer = start('npx tsx scripts/websocket-server.ts', { env });
  const page = await openPage(browser, site.url);
  const firstMessage = mailbox.messages.length;
  const samId = await signInWithApple(page, SAM);
  const member = site.visitor();
  await member.signIn(zoe);
  const zoeId = (await member.user()).id;

  await test.step('the worker sends each new user one welcome email', async () => {
    await member.signIn(zoe);
    await expect.poll(() => site.count('Job'), worker.output()).toBe(0);
    const messages = mailbox.messages.slice(firstMessage);
    expect(messages.map(({ to }) => to)).toEqual([SAM, ZOE]);
    expect(messages[0].text).toContain(`${site.url}/notes`);
  });

  await test.step("a payment page's cross-site POST returns the user to their page", async () => {
    const body = `<form method="post" action="${site.url}/api/payment/return"><button>Pay</button>`;
    await page.route(`${WIDGETS}/pay`, (route) =>
      route.fulfill({ contentType: 'text/html', body }),
    );
    await page.goto('/pricing');
    await press(page, 'Buy');
    await press(page, 'Pay');
    await expect(page.getByRole('heading')).toHaveText('Thank you, Sam');
  });

  await test.step('a Pages Router API route knows the user', async () => {
    const response = await member.fetch('/api/whoami');
    expect(await response.json()).toEqual({ id: zoeId, name: 'Zoe Sample' });
    expect(response.headers.get('cache-control')).toBe('no-store');
    expect((await site.visitor().fetch('/api/whoami')).status).toBe(401);
  });

  await test.step('a WebSocket server knows the user, but not from a foreign origin', async () => {
    await expect.poll(socketServer.output).toContain('Listening');
    const url = `ws://localhost:${WEBSOCKET_PORT}`;
    const note = await page.evaluate(async (url) => {
      const socket = new WebSocket(url);
      socket.onopen = () => socket.send('From a socket');
      return new Promise((resolve) => {
        socket.onmessage = ({ data }) => resolve(JSON.parse(data));
        socket.onclose = ({ code }) => resolve({ code });
      });
    }, url);
    expect(note).toMatchObject({ userId: samId, text: 'From a socket' });

    const WebSocket = createRequire(join(folder, 'package.json'))('ws');
    const connect = (origin, cookie) => new WebSocket(url, { origin, headers: { cookie } });
    for (const [origin, cookie] of [
      [WIDGETS, member.cookieHeader()],
      ['http://localhost:1', member.cookieHeader()],
      [site.url, ''],
    ]) {
      await expect(once(connect(origin, cookie), 'open'), origin).rejects.toThrow('401');
    }
    const socket = connect(site.url, member.cookieHeader());
    await once(socket, 'open');
    await member.post('/api/auth/sign-out');
    socket.send('After signing out');
    expect((await once(socket, 'close'))[0]).toBe(4401);
  });

  await test.step('an admin sees the last sign-in, and deletes a user who is subscribed', async () => {
    await page.goto('/admin');
    await expect(page.getByRole('heading')).toHaveText('Page not found');
    await site.sql(`UPDATE "User" SET role = 'admin' WHERE id = $1`, [samId]);
    await site.sql(`UPDATE "User" SET "subscriptionId" = 'sub_1' WHERE id = $1`, [zoeId]);
    await page.reload();
    await expect(page.getByRole('row')).toHaveText([/^User/, /^zoe@.* GMT/, /^sam@.* GMT/]);
    await page.getByRole('searchbox').fill('ZOE');
    await page.keyboard.press('Enter');
    await page.waitForURL('/admin?email=ZOE');
    billing.status = 503;
    await page.getByLabel('I am sure').check();
    await press(page, 'Delete');
    await expect(page.getByRole('row')).toHaveCount(1);
    expect([await site.count('User'), zoe.consent]).toEqual([1, undefined]);
  });

  await test.step('the worker cancels the subscription, and tries again after a failure', async () => {
    await expect.poll(worker.output).toContain('failed with status 503');
    billing.status = 200;
    await site.sql(`UPDATE "Job" SET "runAt" = "runAt" - interval '15 minutes'`);
    await expect.poll(() => site.count('Job')).toBe(0);
    expect(billing.requests).toEqual(Array(2).fill('DELETE /subscriptions/sub_1 Bearer key'));
  });
  for (const { pid } of [worker, socketServer]) process.kill(-pid, 'SIGTERM');
  billing.stop();

  await test.step("the audit log keeps a deleted user's history", async () => {
    const history = async () => {
      const rows = await site.sql(
        `SELECT concat_ws(' ', type, method, "by") AS line FROM "AuditEvent"
          WHERE "userId" = $1 ORDER BY id`,
        [zoeId],
      );
      return rows.map(({ line }) => line);
    };
    await expect
      .poll(history)
      .toEqual([
        'signed_up apple',
        'signed_in apple',
        'signed_in apple',
        'signed_out',
        'user_deleted operator',
      ]);
  });

  await test.step('Sentry gets each failure once, with no credential', async () => {
    const secrets = ['Zoe'];
    async function signIn(person) {
      const visitor = site.visitor();
      const fields = await visitor.authorize(person);
      secrets.push(fields.get('code'), fields.get('id_token'), ...visitor.cookies.values());
      expect(await visitor.finish(fields)).toContain('error=');
    }
    async function withoutNotes(act) {
      await site.sql('ALTER TABLE "Note" RENAME TO n');
      await act();
      await site.sql('ALTER TABLE n RENAME TO "Note"');
    }
    await member.signIn(sam);
    secrets.push(...[...member.cookies.values()].filter((value) => value.length > 20));
    const openNotes = async () => (await member.fetch('/notes')).text();
    await page.context().close();

    sentry.events.length = 0;
    const failures = [
      () => withoutNotes(() => signIn(zoe)),
      () => whileDatabaseIsDown(site, () => member.fetch('/api/auth/session')),
      () => whileAppleFails(site, { '/auth/token': 503 }, () => signIn(sam)),
      () => withoutNotes(openNotes),
      () => whileDatabaseIsDown(site, openNotes),
    ];
    for (const [index, fail] of failures.entries()) {
      await fail();
      await expect.poll(() => sentry.events.length).toBeGreaterThan(index);
    }
    // Leave time for a duplicate of the last one to arrive.
    await new Promise((resolve) => setTimeout(resolve, 500));
    const reports = sentry.events.map(({ exception, tags }) => {
      const { value, stacktrace } = exception.values.at(-1);
      return { code: tags?.code, value, hasStack: stacktrace.frames.length > 0 };
    });
    const report = (code, text) => ({ code, value: expect.stringMatching(text), hasStack: true });
    expect(reports).toEqual([
      report('unavailable', /note\.create/),
      report('unavailable', /not currently accepting connections/),
      report('apple_unavailable', /503/),
      report(undefined, /note\.findMany/),
      report(undefined, /not currently accepting connections/),
    ]);
    const sent = JSON.stringify(sentry.events);
    expect(secrets.filter((secret) => sent.includes(secret))).toEqual([]);
  });
}
