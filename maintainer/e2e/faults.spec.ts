import { Client } from 'pg';
import { HOUR } from '@/lib/settings/time';
import { newSigningKey } from '@/tests/apple-simulator/world';
import { timed } from '@/maintainer/support/timed';
import { expect, test } from './fixtures';

test('whatever way Apple fails, the person hears within 15 s, and no call is repeated or redirected', async ({
  site,
}) => {
  await site.signedIn();
  const runs = [];
  for (const faults of [
    ...['hang', 'hang-in-body', 'down', 500, 429, 'html', 'redirect'].map((outage) => ({
      outages: { '/auth/token': outage },
    })),
    { delaysMs: { '/auth/token': 8000 } },
  ]) {
    site.apple.faults = faults;
    runs.push(timed(() => site.visitor().signIn(site.person())));
    await expect.poll(() => site.apple.calls['/auth/token']).toBe(1 + runs.length);
  }
  for (const { result, seconds } of await Promise.all(runs)) {
    expect(result).toBe('/?error=apple_unavailable');
    expect(seconds).toBeLessThan(15);
  }
  expect([site.apple.calls['/auth/token'], site.apple.calls['/elsewhere']]).toEqual([
    1 + runs.length,
    undefined,
  ]);
  expect(site.failures()).toHaveLength(runs.length);
});

test("sign-in outlasts Apple's keys hanging, rotating and going down for a day", async ({
  launch,
}) => {
  const site = await launch();
  const signIn = () => site.visitor().signIn(site.person());
  const { apple } = site;

  apple.faults.outages = { '/auth/keys': 'hang-in-body' };
  const { result, seconds } = await timed(signIn);
  expect([result, seconds < 15]).toEqual(['/?error=apple_unavailable', true]);
  apple.faults.outages = {};
  await site.advance(1000);
  expect(await signIn()).toBe('/account');

  apple.signingKeys = [newSigningKey()];
  expect(await signIn()).toBe('/account');

  await site.advance(HOUR / 2);
  apple.calls = {};
  apple.faults.tamper = ({ header }) => (header.kid = String(Math.random()));
  for (let i = 0; i < 20; i++) expect(await signIn()).toBe('/?error=invalid_response');
  expect(apple.calls['/auth/keys']).toBe(1);

  Object.assign(apple.faults, { tamper: undefined, outages: { '/auth/keys': 'html' } });
  await site.advance(23 * HOUR);
  expect(await signIn()).toBe('/account');
  await site.advance(HOUR);
  expect(await signIn()).toBe('/?error=apple_unavailable');
});

test('a transaction that times out leaves nothing behind, and no connection in it', async ({
  site,
}) => {
  const blocker = new Client(site.settings.DATABASE_URL);
  await blocker.connect();
  await blocker.query('BEGIN; LOCK "Session"');
  const outcome = await site
    .visitor()
    .signIn(site.person())
    .finally(() => blocker.end());
  expect(outcome).toBe('/?error=unavailable');
  await site.signedIn();
  expect([await site.count('AppleGrant'), await site.count('Session')]).toEqual([1, 1]);
  expect(
    await site.sql(
      `SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND state LIKE 'idle in%'`,
    ),
  ).toEqual([]);
});
