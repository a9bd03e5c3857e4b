import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { registerSite } from '@/tests/apple-simulator/developer-account';
import { createDatabase } from '@/tests/support/database';
import { Site } from '@/tests/support/site';
import { startGoogle } from './google';
import { edit, expect, layExample, startTlsGateway, test } from './helpers';
import { driveProduct } from './notes-product';
import { checkRules } from './notes-rules';
import { driveScreens } from './notes-screens';

const NEXT_ERROR = /⨯(?! agentUpgrade| preloadEntriesOnStart)|"level":"error"|Error:/;

test('the example product works on a clone, with no edit to the sign-in', async ({
  browser,
  folder,
  run,
  clone,
  startDev,
}) => {
  test.setTimeout(2_400_000);
  await layExample(clone, run);
  expect((await run('git diff --name-only')).trim().split('\n')).toEqual([
    'lib/auth.config.ts',
    'next.config.ts',
    'package-lock.json',
    'package.json',
    'prisma/schema.prisma',
  ]);

  async function startBuilt() {
    expect(await run('npm run build')).not.toMatch(NEXT_ERROR);
    const DATABASE_URL = await createDatabase(process.env.TEST_POSTGRES_URL, 'template0');
    await run('npm run db:migrate', { env: { DATABASE_URL } });
    return Site.start(process.env.TEST_POSTGRES_URL, { DATABASE_URL }, folder);
  }

  await test.step("the linter, and the types of the manual's page of functions", async () => {
    const snippets = [
      ...readFileSync('docs/functions.md', 'utf8').matchAll(/```(tsx?)\n([^]*?)```/g),
    ];
    expect(snippets).toHaveLength(3);
    for (const [index, [, kind, code]] of snippets.entries()) {
      writeFileSync(join(folder, `lib/manual-${index}.${kind}`), code);
    }
    await run('npm run lint');
  });

  await test.step('development, and their own tests against it', async () => {
    const dev = await startDev();
    await driveProduct(browser, dev.url, { isDevelopment: true });
    await run('npx prisma db seed');
    const startedAt = Date.now();
    const output = await run('npx playwright test notes.spec');
    console.log(
      `The product's tests took ${(Date.now() - startedAt) / 1000} s against npm run dev.`,
    );
    expect([output.includes('2 passed'), output.includes('Building')]).toEqual([true, false]);
    expect(dev.output()).not.toMatch(NEXT_ERROR);
    await dev.stop();
  });

  await test.step('production', async () => {
    const site = await startBuilt();
    await driveProduct(browser, site.url);
    await checkRules(site, browser);

    const gateway = await startTlsGateway(run, folder);
    gateway.targetPort = site.server.port;
    const urls = [site.url, `https://localhost:${gateway.port}`];
    const google = await startGoogle(urls.map((url) => `${url}/api/auth/google`));
    for (const APP_URL of urls) {
      registerSite(site.apple.registration, APP_URL);
      await site.restart({ ...google.settings, APP_URL, INVITE_ONLY: '1' });
      await test.step(APP_URL, () => driveScreens(browser, site, APP_URL, google));
    }
    google.stop();
    gateway.stop();
    await site.stop();
  });

  await test.step('cacheComponents', async () => {
    edit(
      join(folder, 'next.config.ts'),
      'NextConfig = {',
      'NextConfig = { cacheComponents: true, partialPrefetching: true,',
    );
    const site = await startBuilt();
    await driveProduct(browser, site.url);
    expect(site.server.output()).not.toMatch(NEXT_ERROR);
    await site.stop();

    const dev = await startDev();
    for (const path of ['/sign-in', '/account', '/account/delete', '/button', '/checkout']) {
      expect((await fetch(dev.url + path)).status).toBe(200);
    }
    // Beside another test's build, compiling these could use up a test's time.
    for (const path of [
      '/api/auth/apple',
      '/api/auth/apple/callback',
      '/api/auth/session',
      '/notes',
    ]) {
      expect((await fetch(dev.url + path, { redirect: 'manual' })).status).toBeLessThan(500);
    }
    await run('npx playwright test notes.spec');
    expect(dev.output()).not.toMatch(NEXT_ERROR);
    await dev.stop();
  });
});
