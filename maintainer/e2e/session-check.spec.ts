import { Client } from 'pg';
import { appWith, expect, test } from './fixtures';

test('among many requests at once, each gets its own user, and an ended session is over at once', async ({
  site,
}) => {
  const people = [];
  for (let i = 0; i < 30; i++) {
    const visitor = await site.signedIn(site.person({ firstName: `P${i}` }));
    people.push({ visitor, user: await visitor.user(), state: 'live', answers: 0 });
  }
  let isDone = false;
  async function ask(person) {
    for (
      let afterwards = 0;
      !isDone || (person.state === 'ended' && afterwards === 0);
      person.answers++
    ) {
      const before = person.state;
      const user = await person.visitor.user();
      if (before === 'ended') afterwards++;
      if (before === 'ended' || (!user && person.state !== 'live')) expect(user).toBeNull();
      else expect(user).toEqual(person.user);
    }
  }
  async function askBadly() {
    while (!isDone) {
      for (const token of ["'); --", '{a,"b"}', 'é'.repeat(2000)]) {
        expect(await appWith(site, token).user()).toBeNull();
      }
    }
  }
  async function endHalf() {
    for (const person of people.slice(0, 15)) {
      const seen = person.answers;
      await expect.poll(() => person.answers, { intervals: [10] }).toBeGreaterThan(seen);
      person.state = 'ending';
      await site.sql('DELETE FROM "Session" WHERE "userId" = $1', [person.user.id]);
      person.state = 'ended';
    }
  }
  await Promise.all([...people.map(ask), askBadly(), endHalf().finally(() => (isDone = true))]);
});

test('a request never joins a query that was sent before it arrived', async ({ site }) => {
  const visitor = await site.signedIn();
  const blocker = new Client(site.settings.DATABASE_URL);
  await blocker.connect();
  await blocker.query('BEGIN; LOCK "Session"');
  const waiting = async () =>
    (
      await site.sql(
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
      )
    ).length;

  const first = visitor.user();
  await expect.poll(waiting, { intervals: [10] }).toBe(1);
  const second = visitor.user();
  await expect.poll(waiting, { intervals: [10] }).toBe(2);
  await blocker.end();
  expect(await Promise.all([first, second])).not.toContain(null);
});

test('the route for useUser() answers 200 when signed out', async ({ site }) => {
  const visitor = await site.signedIn();
  expect(await (await visitor.fetch('/api/auth/user')).json()).toEqual({
    user: await visitor.user(),
  });
  const response = await site.visitor().fetch('/api/auth/user');
  expect([response.status, await response.json()]).toEqual([200, { user: null }]);
});
