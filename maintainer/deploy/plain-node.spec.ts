import { cpSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { findPort } from '@/scripts/lib/processes';
import { createP8, register, simulatorSettings } from '@/tests/apple-simulator/developer-account';
import { startSimulator } from '@/tests/apple-simulator/server';
import { addPerson } from '@/tests/apple-simulator/world';
import { Visitor } from '@/tests/support/visitor';
import { test as base, edit, expect, startTlsGateway } from './helpers';

const test = base.extend({
  apple: async ({}, use) => {
    const p8 = createP8();
    const apple = await startSimulator({ registration: register(p8) });
    await use(Object.assign(apple, { settings: simulatorSettings(apple, p8) }));
    await apple.stop();
  },
  https: async ({ run, folder }, use) => {
    const gateway = await startTlsGateway(run, folder);
    await use(gateway);
    gateway.stop();
  },
});
test.use({ ignoreHTTPSErrors: true });

test('lib/apple/ and the released server, alone in an empty project', async ({
  folder,
  run,
  start,
  page,
  apple,
  https,
}) => {
  cpSync('lib/apple', join(folder, 'lib/apple'), { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{}');
  cpSync('maintainer/deploy/plain-node-app/released-server.ts', join(folder, 'server.ts'));
  await run('npm install jose@6 zod@4 tsx');

  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'preserve',
    types: ['node'],
    typeRoots: [resolve('node_modules/@types')],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  await run(['node', resolve('node_modules/typescript/bin/tsc')]);

  // The one change: the server itself has no setting that could make it trust another issuer.
  edit(join(folder, 'server.ts'), 'origin: APPLE_ORIGIN', `origin: '${apple.origin}'`);
  const APP_URL = `https://localhost:${https.port}`;
  apple.registration.returnUrls.push(`${APP_URL}/callback`);
  const PORT = (https.targetPort = await findPort());
  const server = start('npx tsx server.ts', { env: { ...apple.settings, APP_URL, PORT } });
  const site = { url: `http://localhost:${PORT}`, apple };
  const status = () => fetch(site.url).then(({ status }) => status, server.output);
  await expect.poll(status, { timeout: 90_000, intervals: [200] }).toBe(404);

  await test.step('in a browser, where the second sign-in brings no name', async () => {
    for (let time = 1; time <= 2; time++) {
      await page.goto(`${APP_URL}/sign-in`);
      // Chromium would forgive a cookie with no SameSite for two minutes.
      expect(await page.context().cookies()).toMatchObject([{ sameSite: 'None', httpOnly: true }]);
      await page.getByRole('button', { name: 'Continue' }).click();
      await page.waitForURL(`${APP_URL}/callback`);
      expect(JSON.parse(await page.locator('pre').innerText())).toMatchObject({
        sub: Object.keys(apple.people)[0],
        email: { address: 'sam@example.com' },
        name: { firstName: 'Sam', lastName: 'Sample' },
      });
      expect(await page.context().cookies()).toEqual([]);
    }
  });

  const newcomer = () =>
    addPerson(apple, { firstName: 'New', lastName: 'Sample', email: 'new@example.com' });
  const post = (visitor, body) => visitor.fetch('/callback', { method: 'POST', body });
  async function begin(person) {
    const visitor = new Visitor(site);
    return [visitor, await visitor.authorize(person, { path: '/sign-in' })];
  }
  async function expectRefusal(reason, visitor, fields) {
    const from = server.output().length;
    expect((await post(visitor, fields)).ok).toBe(false);
    await expect.poll(() => server.output().slice(from)).toContain(reason);
  }

  await test.step('another browser, a replay, a cancel and a long body are refused', async () => {
    const [[visitor, fields], [other]] = [await begin(newcomer()), await begin(newcomer())];
    await expectRefusal('wrong state', new Visitor(site), fields);
    await expectRefusal('wrong state', other, fields);
    expect((await post(visitor.copy(), fields)).status).toBe(200);
    await expectRefusal('invalid_grant', visitor, fields);
    await expectRefusal('cancelled', ...(await begin()));
    await expectRefusal('body_too_large', visitor, 'x'.repeat(65_537));
  });

  await test.step('both tokens are checked', async () => {
    for (const [kind, claim, reason] of [
      ['browser', 'nonce', ': id_token: wrong nonce'],
      ['browser', 'c_hash', ': id_token: wrong c_hash'],
      ['exchanged', 'nonce', 'exchanged id_token: wrong nonce'],
      ['exchanged', 'at_hash', 'exchanged id_token: wrong at_hash'],
      ['exchanged', 'sub', 'the tokens disagree'],
    ]) {
      apple.faults.tamper = (draft) => draft.kind === kind && (draft.claims[claim] = 'other');
      await expectRefusal(reason, ...(await begin(newcomer())));
    }
  });

  await test.step('the name outlasts a first try that fails', async () => {
    const person = newcomer();
    apple.faults = { outages: { '/auth/token': 503 } };
    await expectRefusal('apple_unavailable', ...(await begin(person)));
    apple.faults = {};
    const response = await post(...(await begin(person)));
    expect(await response.json()).toMatchObject({ name: { firstName: 'New' } });
  });
  expect(server.output()).not.toMatch(/Sample|@example|001234\./);
});
