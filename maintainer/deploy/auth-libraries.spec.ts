// Runs the manual's code for Auth.js and Better Auth against the real packages, in one app.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { findPort } from '@/scripts/lib/processes';
import { createDatabase, query } from '@/tests/support/database';
import { blankSettings } from '@/tests/support/server';
import { actAsSam, blocksUnder, samUsesTheApp, test, writeSnippet } from './existing-app';
import { expect, waitForPage } from './helpers';

const PACKAGES = `next-auth@5.0.0-beta.32 @auth/prisma-adapter@2.11.3 better-auth@1.7.30
  prisma@7 @prisma/client@7 @prisma/adapter-pg@7 pg@8 @types/pg@8 tsx`.replace(/\s+/g, ' ');

/** What both libraries must do with the manual's additions. */
async function checkLibrary(simulator, { signIn, userName, deleteUser, countAccounts }) {
  await signIn();
  expect(await userName()).toBe('Sam Sample');
  expect(await actAsSam(simulator, 'stop-using')).toContain('answered 200');
  expect(await userName()).toBeUndefined();

  // Only the refresh token of this second consent can revoke it.
  await signIn();
  expect((await deleteUser()).status()).toBe(200);
  expect([await samUsesTheApp(simulator), await countAccounts()]).toEqual([false, 0]);

  await signIn();
  expect(await actAsSam(simulator, 'delete-account')).toContain('answered 200');
  expect([await userName(), await countAccounts()]).toEqual([undefined, 0]);
}

test('Auth.js and Better Auth, by the manual', async ({
  app,
  run,
  start,
  startSimulator,
  page,
  site,
}) => {
  cpSync('maintainer/deploy/libraries-app', app, { recursive: true });
  const [betterAuth, betterAuthRoute] = blocksUnder('Better Auth', 'ts');
  const snippets = [
    ...blocksUnder('I use Auth.js or Better Auth', 'ts'),
    ...blocksUnder('Auth.js', 'ts'),
    betterAuth,
  ];
  for (const code of snippets) writeSnippet(app, code);
  writeSnippet(app, betterAuthRoute, 'src/app/api/better-notifications/route.ts');

  const PORT = await findPort();
  const url = `http://localhost:${PORT}`;
  const newDatabase = () => createDatabase(process.env.TEST_POSTGRES_URL, 'template0');
  const env = {
    AUTHJS_DATABASE_URL: await newDatabase(),
    AUTH_SECRET: 'a-secret-for-this-test-alone-0123456789',
    AUTH_TRUST_HOST: 'true',
    DATABASE_URL: await newDatabase(),
    BETTER_AUTH_URL: `${url}/api/better`,
    NODE_OPTIONS: `--import ${pathToFileURL(join(app, 'to-simulator.mjs'))}`,
    PORT,
  };
  const [simulatorCommand] = blocksUnder('Auth.js', 'sh');
  const simulator = await startSimulator(simulatorCommand, url, app);
  for (const command of [
    `npm install --legacy-peer-deps ${PACKAGES}`,
    `npx prisma db push --url ${env.AUTHJS_DATABASE_URL}`,
    'npx prisma generate',
    'npx tsx migrate.mts',
    'npm run build',
  ]) {
    await run(command, { cwd: app, env });
  }

  async function consent() {
    await page.getByRole('button', { name: 'Continue' }).click();
    await page.waitForURL(`${url}/`);
  }
  const nameAt = async (path) => (await (await page.request.get(url + path)).json())?.user?.name;
  const post = (path, data) => page.request.post(url + path, { data, headers: { origin: url } });
  const startServer = () => start('node node_modules/next/dist/bin/next start', { cwd: app, env });

  const server = startServer();
  await waitForPage(server, url);
  async function signInWithAuthJs() {
    const { csrfToken } = await (await page.request.get(`${url}/api/auth/csrf`)).json();
    const options = { form: { csrfToken }, maxRedirects: 0 };
    const response = await page.request.post(`${url}/api/auth/signin/apple`, options);
    await page.goto(response.headers().location);
    await consent();
  }
  await test.step('Auth.js', () =>
    checkLibrary(simulator, {
      signIn: signInWithAuthJs,
      userName: () => nameAt('/api/auth/session'),
      deleteUser: () => post('/api/delete'),
      countAccounts: async () =>
        (await query(env.AUTHJS_DATABASE_URL, 'SELECT FROM "Account"')).length,
    }));

  await test.step("Auth.js's Apple user is imported, and lands in their account", async () => {
    await query(env.AUTHJS_DATABASE_URL, 'DELETE FROM "User"');
    await signInWithAuthJs();
    const [views] = /CREATE SCHEMA authjs[^`]*/.exec(readFileSync('docs/importing.md', 'utf8'));
    await query(env.AUTHJS_DATABASE_URL, views);
    const OLD_DATABASE_URL = `${env.AUTHJS_DATABASE_URL}?schema=authjs`;
    const settings = { ...blankSettings, DATABASE_URL: site.databaseUrl, OLD_DATABASE_URL };
    await run('npm run import-users -- better-auth', { cwd: process.cwd(), env: settings });

    const [old] = await query(env.AUTHJS_DATABASE_URL, 'SELECT * FROM "Account"');
    const [imported] = await site.sql('SELECT id FROM "User" WHERE "importedId" = $1', [
      old.userId,
    ]);
    const consent = { scopes: ['name', 'email'], hidesEmail: false, forwards: true };
    const visitor = await site.signedIn(site.person({ sub: old.providerAccountId, consent }));
    expect(await visitor.user()).toMatchObject({ id: imported.id, name: 'Sam Sample' });
  });
  server.kill('SIGKILL');
  await server.closed;

  await test.step('Better Auth', async () => {
    const command = simulatorCommand
      .replace('api/auth', 'api/better')
      .replace('apple-notifications', 'better-notifications');
    const second = await startSimulator(command, url, app);
    await waitForPage(startServer(), url);
    await checkLibrary(second, {
      async signIn() {
        const response = await post('/api/better/sign-in/social', {
          provider: 'apple',
          callbackURL: '/',
        });
        await page.goto(
          (await response.json()).url.replace('https://appleid.apple.com', second.origin),
        );
        await consent();
      },
      userName: () => nameAt('/api/better/get-session'),
      deleteUser: () => post('/api/better/delete-user', {}),
      countAccounts: async () => (await query(env.DATABASE_URL, 'SELECT FROM account')).length,
    });
  });
});
