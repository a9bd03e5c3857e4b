import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { act } from '../apple-simulator/account-settings';
import { CLOSED, hold, newTeam, UNTOUCHED } from './held-rows';
import { call, setRules, site } from './in-process';

const fail = () => Promise.reject(new Error('no mailbox for sam@example.com'));

test.for([
  [
    'throws beside a write that is under way',
    (write) => Promise.all([write(), sleep(50).then(fail)]),
    503,
    UNTOUCHED,
  ],
  [
    'throws, and writes later',
    (write) => (sleep(100).then(write).catch(String), fail()),
    503,
    UNTOUCHED,
  ],
  ['does not await its write', (write) => void write().catch(String), 204, CLOSED],
])('a hook that %s', async ([, hook, status, state]) => {
  const [team, visitor] = [await newTeam(), await site.signedIn()];
  setRules({ onDelete: (tx) => hook(() => team.close(tx)) });
  const release = await team.hold();
  const [response] = await Promise.all([visitor.deleteAccount(), sleep(300).then(release)]);
  await sleep(150);
  expect([response.status, await team.state()]).toEqual([status, state]);
});

test("one user's unreadable row fails only that user's requests", async () => {
  const [good, bad] = [
    await site.signedIn(),
    await site.signedIn(site.person({ firstName: 'Bad' })),
  ];
  setRules({ userFields: ['nameEdited'] });
  // As in a rolling deployment, the column holds what this build's client cannot read.
  await site.sql(`ALTER TABLE "User" ALTER "nameEdited" TYPE text;
    UPDATE "User" SET "nameEdited" = 'unknown' WHERE "firstName" = 'Bad'`);
  try {
    const statuses = (visitor) =>
      Promise.all(
        Array.from({ length: 20 }, async () => (await visitor.fetch('/api/auth/session')).status),
      );
    expect(await Promise.all([statuses(good), statuses(bad)])).toEqual([
      Array(20).fill(200),
      Array(20).fill(503),
    ]);
  } finally {
    await site.sql(
      `ALTER TABLE "User" ALTER "nameEdited" DROP DEFAULT, ALTER "nameEdited" TYPE boolean USING false, ALTER "nameEdited" SET DEFAULT false`,
    );
  }
});

test("Apple's deletion ends access though onDelete throws, and is reported until the daily job finishes it", async () => {
  const person = site.person();
  const visitor = await site.signedIn(person);
  const { id } = await visitor.user();
  setRules({ onDelete: fail, allowDelete: () => 'Never.' });
  expect(await act(site.apple, person, 'delete-account')).toContain('answered 200');
  expect([await visitor.user(), await site.count('User')]).toEqual([null, 1]);
  expect(site.failures()).toMatchObject([
    { event: 'deletion_owed', userId: id, reason: expect.stringMatching(/^your onDelete /) },
  ]);
  expect(site.server.output()).not.toContain('mailbox');

  for (let day = 0; day < 2; day++) {
    expect(await site.runDailyJob()).toMatchObject({
      done: false,
      tasks: { deletions: { deleted: 0, failed: 1, left: 1 } },
    });
  }
  const calls = [];
  setRules({ onDelete: (_tx, ...args) => calls.push(args) });
  expect(await site.runDailyJob()).toMatchObject({
    done: true,
    tasks: { deletions: { deleted: 1, failed: 0, left: 0 } },
  });
  expect([calls, await site.count('User')]).toEqual([[[id, { by: 'apple' }]], 0]);
});

test("access ends while something else holds the user's row", async () => {
  const person = site.person();
  const visitor = await site.signedIn(person);
  const release = await hold('SELECT FROM "User" FOR UPDATE');
  const notified = act(site.apple, person, 'delete-account');
  await expect.poll(() => visitor.user()).toBeNull();
  await Promise.all([release(), notified]);
  expect(await site.count('User')).toBe(0);
});

test('the daily job never deletes someone who has signed in since', async () => {
  const person = site.person();
  const user = await (await site.signedIn(person)).user();
  setRules({ onDelete: fail });
  await act(site.apple, person, 'delete-account');
  site.apple.people[person.sub] = person;
  const back = await site.signedIn(person);
  setRules({ onDelete: undefined });
  expect(await site.runDailyJob()).toMatchObject({
    done: true,
    tasks: { deletions: { deleted: 0, kept: 1 } },
  });
  expect(await back.user()).toEqual(user);
});

test('the hooks get the method and the destination, which is null for an app', async () => {
  const seen = [];
  setRules({
    allowSignIn: ({ method, returnTo }) => seen.push({ method, returnTo }) > 0,
    onSignUp: (_tx, _user, arrival) => seen.push(arrival),
  });
  await site.visitor().signIn(site.person(), { path: '/api/auth/apple?return_to=/invite/a%2520b' });
  setRules({ methods: [{ id: 'google' }] });
  await call(site.visitor(), 'signInAppWith', { method: 'google', subject: '1', returnTo: '/a' });
  expect(seen).toEqual([
    ...Array(2).fill({ method: 'apple', returnTo: '/invite/a%20b' }),
    ...Array(2).fill({ method: 'google', returnTo: null }),
  ]);
});

test('a member whose account goes during their sign-in does not come back as a newcomer', async () => {
  const person = site.person();
  await site.signedIn(person);
  setRules({
    allowSignIn: async ({ userId }) => (await site.sql('DELETE FROM "User"'), userId !== null),
  });
  expect([await site.visitor().signIn(person), await site.count('User')]).toEqual([
    '/?error=expired',
    0,
  ]);
});
