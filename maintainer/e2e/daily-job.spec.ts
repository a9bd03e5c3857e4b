import { act } from '@/tests/apple-simulator/account-settings';
import { expect, signedInOnIos, test } from './fixtures';

const makeDue = (site) =>
  site.sql(`UPDATE "User" SET "checkedAt" = "checkedAt" - interval '1 day'`);

test('the job refuses anyone without the secret', async ({ site }) => {
  for (const authorization of ['', 'Bearer ', 'Bearer wrong', site.settings.CRON_SECRET]) {
    expect((await site.visitor({ authorization }).fetch('/api/cron')).status).toBe(401);
  }
});

test('a changed password ends that person’s sessions and keeps their account', async ({ site }) => {
  const person = site.person();
  const [web, ios, other] = [
    await site.signedIn(person),
    await signedInOnIos(site, person),
    await site.signedIn(),
  ];
  await (await site.signedIn()).post('/api/auth/sign-out');
  await act(site.apple, person, 'change-password');
  site.apple.calls = {};

  expect((await site.runDailyJob()).tasks.tokenChecks).toEqual({
    valid: 1,
    signedOut: 1,
    failed: 0,
    left: 0,
  });
  expect([await web.user(), await ios.user()]).toEqual([null, null]);
  expect(await other.user()).not.toBeNull();
  expect(await site.count('User')).toBe(3);

  // One call for each user with a live session, and none again that day.
  await site.signedIn(person);
  await site.runDailyJob();
  expect(site.apple.calls['/auth/token']).toBe(2 + 1);
});

test('a sign-in during the check is not ended by the answer about the old token', async ({
  site,
}) => {
  const person = site.person();
  await site.signedIn(person);
  await act(site.apple, person, 'change-password');
  site.apple.calls = {};
  site.apple.faults.delaysMs = { '/auth/token': 3000 };
  const job = site.runDailyJob();
  await expect.poll(() => site.apple.calls['/auth/token']).toBe(1);
  site.apple.faults = {};
  const visitor = await site.signedIn(person);
  expect((await job).tasks.tokenChecks).toMatchObject({ signedOut: 0 });
  expect(await visitor.user()).not.toBeNull();
});

test('invalid_client, an outage or a token moved to another row signs nobody out', async ({
  site,
}) => {
  const visitors = [await site.signedIn(), await site.signedIn()];
  async function expectAllFail() {
    await makeDue(site);
    expect((await site.runDailyJob()).tasks.tokenChecks).toMatchObject({
      valid: 0,
      signedOut: 0,
      failed: 2,
    });
    for (const visitor of visitors) expect(await visitor.user()).not.toBeNull();
  }
  for (const faults of [
    { keyRevoked: true },
    ...[500, 429, 'html', 'down'].map((outage) => ({ outages: { '/auth/token': outage } })),
  ]) {
    site.apple.faults = faults;
    await expectAllFail();
  }
  site.apple.faults = {};
  await site.sql(
    'UPDATE "AppleGrant" a SET "encryptedToken" = b."encryptedToken" FROM "AppleGrant" b WHERE a.id <> b.id',
  );
  await expectAllFail();
});
