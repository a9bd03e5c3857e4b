// examples/notes/, by its one command and then as a production build. SCREENSHOTS=FOLDER keeps a picture of each page.
import { join } from 'node:path';
import AxeBuilder from '@axe-core/playwright';
import { registerSite } from '@/tests/apple-simulator/developer-account';
import { createDatabase } from '@/tests/support/database';
import { Site } from '@/tests/support/site';
import { checkAdmin } from './example-admin';
import { acceptTerms, checkNotes, checkSettings, checkWelcome } from './example-notes';
import { startGoogle } from './google';
import { expect, startTlsGateway, test } from './helpers';
import { proofFor, signInWithApple, submitAddress } from './method-steps';
import { openPage } from './notes-browser';
import { startMailbox } from './notes-mocks';

async function checkAppearance(page, name) {
  for (const [width, colorScheme] of [
    [390, 'dark'],
    [1280, 'light'],
  ]) {
    await page.setViewportSize({ width, height: 800 });
    await page.emulateMedia({ colorScheme });
    const { violations } = await new AxeBuilder({ page }).analyze();
    const problems = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
    expect.soft(problems, `${name} at ${width} px`).toEqual([]);
    expect.soft(await page.evaluate('document.documentElement.scrollWidth'), name).toBe(width);
    const { SCREENSHOTS } = process.env;
    if (SCREENSHOTS) {
      await page.screenshot({ path: join(SCREENSHOTS, `${name}-${width}.png`), fullPage: true });
    }
  }
}

test('the example runs with one command, and every control works', async ({
  browser,
  folder,
  clone,
  run,
  startDev,
}) => {
  await clone({ borrow: true });
  const cwd = join(folder, '.dev/example');

  await test.step('npm run example', async () => {
    const dev = await startDev('npm run example');
    await expect
      .poll(dev.output)
      .toContain('Mail, such as a sign-in code, appears in this terminal');
    const page = await openPage(browser, dev.url);
    await page.goto('/');
    await expect(page.getByRole('link', { name: 'Google' })).toHaveCount(0);
    await page.getByRole('link', { name: 'Sign in with Email' }).click();
    await submitAddress(page, 'robin@example.com');
    await expect.poll(dev.output).toMatch(/\d{8} is your code for Notes/);
    await signInWithApple(page, 'ada@example.com', '/admin');
    await acceptTerms(page);
    await expect(page.getByRole('heading', { level: 1 })).toHaveText('Admin');
    await page.context().close();
    expect(await run('npx playwright test notes.spec', { cwd })).toContain('3 passed');
    await dev.stop();
    expect(await run('git status --porcelain')).toBe('');
  });

  await run('npm run build', { cwd });
  const DATABASE_URL = await createDatabase(process.env.TEST_POSTGRES_URL);
  await run('npm run db:migrate', { cwd, env: { DATABASE_URL } });
  const site = await Site.start(process.env.TEST_POSTGRES_URL, { DATABASE_URL }, cwd);
  const gateway = await startTlsGateway(run, folder);
  gateway.targetPort = site.server.port;
  const tlsUrl = `https://localhost:${gateway.port}`;
  const google = await startGoogle([site.url, tlsUrl].map((url) => `${url}/api/auth/google`));
  const mailbox = await startMailbox();

  try {
    for (const [url, parts] of [
      [site.url, [checkWelcome, checkNotes, checkSettings, checkAdmin]],
      [tlsUrl, [checkWelcome, checkSettings]],
    ]) {
      registerSite(site.apple.registration, url);
      await site.restart({ APP_URL: url, ...google.settings, ...mailbox.settings });
      await site.sql('TRUNCATE "EmailCode"');
      await site.sql(`DELETE FROM "User" WHERE email = 'sam@example.com'`);
      for (const person of Object.values(site.apple.people)) delete person.consent;
      const page = await openPage(browser, url);
      const proofs = {};
      for (const label of ['Google', 'Email', 'Passkey']) {
        proofs[label] = await proofFor(label, page, { google, mailbox });
      }
      const look = async (name, on = page) => url === site.url && checkAppearance(on, name);
      for (const part of parts) {
        await test.step(`${part.name} on ${url}`, () =>
          part({ page, site, look, browser, url, proofs }));
      }
      await page.context().close();
    }
  } finally {
    for (const each of [site, gateway, google, mailbox]) await each.stop();
  }
});
