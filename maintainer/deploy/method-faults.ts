// What must not happen with the example's email codes and passkeys.
import { expect, test } from './helpers';
import {
  alertOf,
  doubleClick,
  latestCode,
  pressPasskey,
  proveMailbox,
  recordAction,
  signInWithApple,
  startsSession,
  statusOf,
  submitAddress,
  times,
  untilInteractive,
} from './method-steps';
import { enterCode, expectButton, openPage, press, SAM, userIdOf, ZOE } from './notes-browser';

export async function checkEmailFaults({ page, site, mailbox, browser }) {
  async function step(title, body) {
    await site.sql('TRUNCATE "EmailCode"');
    mailbox.messages.length = 0;
    await page.context().clearCookies();
    await page.goto('/api/auth/email');
    await test.step(title, body);
  }
  const recordSend = () => recordAction(page, () => submitAddress(page, ZOE), /zoe@/);
  const sendTo = async (send, email, headers) =>
    (await send((body) => body.replace(ZOE, email), headers)).text();

  for (const gapMs of [0, 100, 300]) {
    await step(`a double click, ${gapMs} ms apart, sends one code, which works`, async () => {
      await page.getByLabel('Email address').fill(ZOE);
      await untilInteractive(page);
      await doubleClick(page, 'Send a code', gapMs);
      await page.getByLabel('The code that we sent').fill(
        await expect
          .poll(() => mailbox.messages.length)
          .toBe(1)
          .then(() => latestCode(mailbox)),
      );
      await doubleClick(page, 'Continue', gapMs);
      await expect(page).toHaveURL('/account');
      expect(mailbox.messages).toHaveLength(1);
    });
  }

  await step('a code needs a live attempt, and a repeat sends no second one', async () => {
    const send = await recordSend();
    await times(5, () => sendTo(send, ZOE));
    await sendTo(send, SAM, { cookie: '' });
    const state = new URL(page.url()).searchParams.get('state');
    await (await send((body) => body.replace(state, 'made-up'))).text();
    expect(mailbox.messages.map(({ to }) => to)).toEqual([ZOE]);
  });

  await step('the limits count by mailbox and by IP address, also at once', async () => {
    const send = await recordSend();
    await times(10, (n) =>
      sendTo(send, `zoe+${n}@example.com`, { 'x-forwarded-for': `192.0.2.${n}` }),
    );
    expect(mailbox.messages).toHaveLength(5);
    await times(25, (n) =>
      sendTo(send, `n${n}@example.com`, { 'x-forwarded-for': `2001:db8::${n}` }),
    );
    expect(mailbox.messages).toHaveLength(25);
    await submitAddress(page, 'zoe+more@example.com');
    await expect(alertOf(page)).toContainText('too many codes');
  });

  await step('a mail outage gives a message, and uses up no try', async () => {
    mailbox.isRefusing = true;
    for (let time = 1; time <= 6; time++) {
      await submitAddress(page, ZOE);
      await expect(alertOf(page)).toContainText('could not send');
    }
    mailbox.isRefusing = false;
    await expect(page.getByLabel('Email address')).toHaveValue(ZOE);
    await proveMailbox(page, mailbox, ZOE);
    await expect(page).toHaveURL('/account');
    expect(site.server.output()).not.toContain(ZOE);
  });

  await step('a code has five guesses, and is only for its own address', async () => {
    await submitAddress(page, ZOE);
    const resend = await recordAction(page, () => enterCode(page, 'GUESS'), /GUESS/);
    await expect(alertOf(page)).toContainText('That code is wrong');
    const guess = (code, email = ZOE) =>
      resend((body) => body.replace('GUESS', code).replace(ZOE, email));
    expect(startsSession(await guess(latestCode(mailbox), SAM))).toBe(false);
    await times(20, (n) => guess(String(n)));
    expect(await site.sql('SELECT "guessesLeft" FROM "EmailCode"')).toEqual([{ guessesLeft: 0 }]);
    expect(startsSession(await guess(latestCode(mailbox)))).toBe(false);
  });

  await step('a replaced or old code fails, and the page survives a reload', async () => {
    await submitAddress(page, 'typo@example.com');
    const first = latestCode(mailbox);
    await submitAddress(page, 'Zoe@Example.COM');
    await page.reload();
    await enterCode(page, first);
    await expect(alertOf(page)).toContainText('That code is wrong');
    await site.sql(`UPDATE "EmailCode" SET "validUntil" = "validUntil" - interval '10 minutes'`);
    await page.reload();
    await enterCode(page, latestCode(mailbox));
    await expect(alertOf(page)).toContainText('That code is wrong');
  });

  await step('the address is in no table, and no other browser sees it', async () => {
    await submitAddress(page, 'private@example.com');
    expect(await site.dump()).not.toContain('private@');
    const other = await openPage(browser, site.url);
    await other.goto(page.url());
    await expect(alertOf(other)).toContainText('no longer valid');
    await other.context().close();
    await submitAddress(page, 'x@privaterelay.appleid.com');
    await expect(alertOf(page)).toContainText('Hide My Email');
    await press(page, 'Cancel');
    await expect(alertOf(page)).toContainText('You cancelled');
  });

  await test.step('it works without JavaScript', async () => {
    const plain = await openPage(browser, site.url, { javaScriptEnabled: false });
    await plain.goto('/api/auth/email');
    await plain.getByLabel('Email address').fill(ZOE);
    await press(plain, 'Send a code');
    await expect(statusOf(plain)).toContainText('We sent you a code');
    await enterCode(plain, latestCode(mailbox));
    await expect(plain).toHaveURL('/account');
    await plain.context().close();
  });
}

export async function checkPasskeyFaults({ page, site, prove }) {
  const link = (device) => prove(() => press(page, /^Link Passkey/), device);
  async function signInWith(device) {
    await page.context().clearCookies();
    await prove(() => page.goto('/api/auth/passkey'), device);
  }
  await signInWithApple(page, SAM);

  await test.step('a passkey that cannot be stored is no method', async () => {
    await site.sql('ALTER TABLE "Passkey" ADD CONSTRAINT refuse CHECK (false) NOT VALID');
    await link('broken');
    await expect(alertOf(page)).toContainText('on our side');
    expect(await site.count('SignInMethod')).toBe(0);
    await site.sql('ALTER TABLE "Passkey" DROP CONSTRAINT refuse');
  });

  await test.step('a response works once, and an unlinked passkey stays refused', async () => {
    await link('phone');
    await expectButton(page, 'Unlink Passkey');
    const replay = await recordAction(page, () => signInWith('phone'), /signature/);
    await expect(page).toHaveURL('/account');
    // Synced passkeys have no signature counter that would stop a replay.
    await site.sql('UPDATE "Passkey" SET counter = 0');
    expect(startsSession(await replay())).toBe(false);

    await press(page, 'Unlink Passkey');
    await link('tablet');
    await expectButton(page, 'Unlink Passkey');
    await signInWith('phone');
    await expect(alertOf(page)).toContainText('could not accept');
    expect(await userIdOf(page)).toBeUndefined();
    await press(page, 'Cancel');
    await expect(alertOf(page)).toContainText('You cancelled');
  });

  await test.step('a link ends if another user has signed in since', async () => {
    await signInWithApple(page, ZOE);
    const before = await site.count('Passkey');
    await press(page, 'Link Passkey');
    await page.waitForURL(/\/passkey\?/);
    const other = await page.context().newPage();
    await signInWithApple(other, SAM);
    await other.close();
    await pressPasskey(page);
    await expect(page).toHaveURL(/\/account\?error=/);
    expect(await site.count('Passkey')).toBe(before);
  });
}
