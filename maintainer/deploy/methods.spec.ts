// Each of the example's sign-in methods, copied alone into a plain clone by the commands in docs/methods.md.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createDatabase } from '@/tests/support/database';
import { Site } from '@/tests/support/site';
import { startGoogle } from './google';
import { expect, pastedIntoZsh, test } from './helpers';
import { checkEmailFaults, checkPasskeyFaults } from './method-faults';
import { alertOf, proofFor, signInWithApple } from './method-steps';
import { expectButton, follow, openPage, press, SAM, userIdOf, ZOE } from './notes-browser';
import { snippetsOf } from './notes-manual';
import { startMailbox } from './notes-mocks';

const PAGE = 'docs/methods.md';

async function checkWithoutGoogle({ page, site }) {
  await site.restart({ GOOGLE_CLIENT_SECRET: '' });
  await page.context().clearCookies();
  await page.goto('/sign-in');
  await expect(page.getByRole('link', { name: 'Sign in with' })).toHaveCount(1);
  expect((await fetch(`${site.url}/api/auth/google`)).status).toBe(404);
}

for (const [label, heading, checkFaults] of [
  ['Google', 'Google', checkWithoutGoogle],
  ['Email', 'A code by email', checkEmailFaults],
  ['Passkey', 'Passkeys', checkPasskeyFaults],
]) {
  test(`${label} works alone in a plain clone`, async ({ browser, folder, clone, run }) => {
    await clone({ borrow: true });
    const section = readFileSync(PAGE, 'utf8').split(`\n## ${heading}\n`)[1];
    await run(pastedIntoZsh(/```sh\n([^]*?)```/.exec(section)[1]));
    const isOtherMethod = (line) => line.includes('label:') && !line.includes(`'${label}'`);
    const lines = snippetsOf(PAGE)[0].code.split('\n');
    writeFileSync(
      join(folder, 'lib/auth.config.ts'),
      lines.filter((line) => !isOtherMethod(line)).join('\n'),
    );
    await run('npm run build');

    const DATABASE_URL = await createDatabase(process.env.TEST_POSTGRES_URL);
    await run('npm run db:migrate', { env: { DATABASE_URL } });
    const site = await Site.start(process.env.TEST_POSTGRES_URL, { DATABASE_URL }, folder);
    const google = await startGoogle([`${site.url}/api/auth/google`]);
    const mailbox = await startMailbox();
    try {
      await site.restart({ ...google.settings, ...mailbox.settings });
      const page = await openPage(browser, site.url);
      const prove = await proofFor(label, page, { google, mailbox });
      const signInAs = (email) => prove(() => follow(page, `Sign in with ${label}`), email);
      async function link(email) {
        await signInWithApple(page, email);
        await prove(() => press(page, `Link ${label}`), email);
        await expectButton(page, `Unlink ${label}`);
        return userIdOf(page);
      }

      await test.step('link, sign-in, reauthentication and unlink', async () => {
        await link(ZOE);
        const sam = await link(SAM);
        await page.context().clearCookies();
        await page.goto('/account/delete');
        await signInAs(SAM);
        await expect(page).toHaveURL('/account/delete');
        expect(await userIdOf(page)).toBe(sam);

        await site.sql(`UPDATE "Session" SET "createdAt" = "createdAt" - interval '11 minutes'`);
        await page.goto('/account');
        await signInAs(ZOE);
        await expect(alertOf(page)).toContainText('does not belong to this account');
        await signInAs(SAM);
        await press(page, `Unlink ${label}`);
        await expectButton(page, `Link ${label}`);
        expect([await userIdOf(page), await site.count('User')]).toEqual([sam, 2]);
      });

      await site.sql('DELETE FROM "User"');
      await checkFaults({ page, site, mailbox, browser, prove });
    } finally {
      for (const each of [site, google, mailbox]) await each.stop();
    }
  });
}
