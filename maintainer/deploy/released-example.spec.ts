// notes-app/ is the example of 1.3.0, with its code unchanged. Adopters have copies of it, which must keep working. It also
// has the probes, the third parties and the German text with which we test the starter inside a product.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { registerSite } from '@/tests/apple-simulator/developer-account';
import { createDatabase, startTestPostgres, withDatabase } from '@/tests/support/database';
import { Site } from '@/tests/support/site';
import { applyDiff } from '../docs/removals';
import { startGoogle } from './google';
import { edit, expect, layReleasedExample, startTlsGateway, test } from './helpers';
import { snippetsOf, typeCheckSnippets } from './notes-manual';
import { checkMethodRefusals, driveMethods, driveReleasedGoogleRoute } from './notes-methods';
import { startMailbox, startSentry } from './notes-mocks';
import { driveProduct } from './notes-product';
import { checkRecipes, checkSeedAndWorker } from './notes-recipes';
import { checkRules } from './notes-rules';
import { driveScreens } from './notes-screens';

const NEXT_ERROR = /⨯(?! agentUpgrade| preloadEntriesOnStart)|"level":"error"|Error:/;

test("the manual's recipes are the files that this test runs", () => {
  const snippets = snippetsOf('docs/recipes.md');
  expect(snippets.length).toBeGreaterThan(10);
  for (const { page, line, path, code } of snippets) {
    const file = readFileSync(join('maintainer/deploy/notes-app', path), 'utf8');
    // A snippet of the auth config shows only the lines of its own recipe.
    if (path === 'lib/auth.config.ts') {
      // A hook's parameters can differ, since the example's hook also serves other recipes.
      const lines = code.split('\n').filter((text) => !/^ {2}async /.test(text));
      expect(file.split('\n'), `${page}:${line}`).toEqual(expect.arrayContaining(lines));
    } else {
      expect(code, `${page}:${line}`).toBe(file);
    }
  }
});

test('the released example works on a clone, with no edit to the sign-in', async ({
  browser,
  folder,
  run,
  start,
  clone,
  startDev,
}) => {
  test.setTimeout(2_400_000);
  await clone({ borrow: true });
  await layReleasedExample(folder, run);
  expect((await run('git diff --name-only')).trim().split('\n')).toEqual([
    'instrumentation.ts',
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

  /** The example's own specs and the starter's browser check. Given a database, they build nothing. */
  async function runProductSpecs() {
    // The specs copy the database `migrated`, which must have the example's tables too.
    const postgres = await startTestPostgres();
    try {
      const DATABASE_URL = withDatabase(postgres.url, 'migrated');
      await run('npm run db:migrate', { env: { DATABASE_URL } });
      const env = { TEST_POSTGRES_URL: postgres.url };
      expect(await run('npx playwright test', { env })).toContain('6 passed');
    } finally {
      await postgres.remove();
    }
  }

  await test.step("the linter, and the types of the manual's snippets", async () => {
    await run('npm run lint');
    expect.soft(typeCheckSnippets(folder)).toBe('');
  });

  await test.step('development, and their own tests against it', async () => {
    const dev = await startDev();
    await driveProduct(browser, dev.url, { isDevelopment: true });
    await checkSeedAndWorker(browser, dev.url, { run, start });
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
    await runProductSpecs();
    await checkRules(site, browser);

    const gateway = await startTlsGateway(run, folder);
    gateway.targetPort = site.server.port;
    const urls = [`https://localhost:${gateway.port}`, site.url];
    const google = await startGoogle(urls.map((url) => `${url}/api/auth/google`));
    const services = { google, mailbox: await startMailbox(), sentry: await startSentry() };
    for (const { settings } of Object.values(services)) Object.assign(site.settings, settings);
    for (const APP_URL of urls) {
      registerSite(site.apple.registration, APP_URL);
      await site.restart({ APP_URL });
      await test.step(APP_URL, async () => {
        await driveScreens(browser, site, APP_URL, google);
        await driveMethods(browser, site, APP_URL, services);
      });
    }
    await checkRecipes(browser, site, services, { folder, start });
    await checkMethodRefusals(browser, site, services);
    for (const each of [...Object.values(services), gateway, site]) await each.stop();
  });

  await test.step("cacheComponents, the changelog's patches, and the Google route of 1.2.0", async () => {
    const patches = [...readFileSync('CHANGELOG.md', 'utf8').matchAll(/```diff\n([^]*?)```/g)];
    expect(patches).toHaveLength(5);
    for (const [, patch] of patches) applyDiff(patch, folder);
    const route = 'app/api/auth/google/route.ts';
    writeFileSync(join(folder, route), await run(`git show c960b9a:tests/example/${route}`));
    edit(
      join(folder, 'next.config.ts'),
      'NextConfig = {',
      'NextConfig = { cacheComponents: true, partialPrefetching: true,',
    );
    const site = await startBuilt();
    await driveProduct(browser, site.url);
    expect(site.server.output()).not.toMatch(NEXT_ERROR);
    const google = await startGoogle([`${site.url}/api/auth/google`]);
    await site.restart(google.settings);
    await driveReleasedGoogleRoute(browser, site, google);
    google.stop();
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
