// These wait out the real time limits, so they are slow and need a machine that is not overloaded.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { act } from '@/tests/apple-simulator/account-settings';
import { CLOSED, hold, newTeam, UNTOUCHED } from '@/tests/unit/held-rows';
import { setRules, site } from '@/tests/unit/in-process';

// The hook's limit is 4 s, and the connection's 5 s.
test.for(['onDelete', 'onSignUp', 'allowDelete'])(
  "%s's nested write is all or nothing, on both sides of each limit, and holds up no session check",
  async (hook) => {
    const member = await site.signedIn();
    const cases = [];
    for (const heldMs of [300, 3400, 4500, 5500]) {
      const [team, person] = [await newTeam(), site.person({ firstName: `P${heldMs}` })];
      cases.push({
        heldMs,
        team,
        person,
        visitor: hook === 'onSignUp' ? site.visitor() : await site.signedIn(person),
      });
    }
    setRules({
      async [hook](tx, user) {
        const { firstName } = user.id ? user : await tx.user.findUnique({ where: { id: user } });
        const { team, onStart } = cases.find(({ person }) => person.firstName === firstName);
        onStart();
        return Boolean(await team.close(tx));
      },
    });

    const outcomes = Promise.all(
      cases.map(async (each) => {
        const { heldMs, team, person, visitor } = each;
        // Counted from the hook's start, as its limit is, however long the request takes to get there.
        const held = new Promise((resolve) => (each.onStart = resolve)).then(() => sleep(heldMs));
        const release = await team.hold();
        const work =
          hook === 'onSignUp'
            ? visitor.signIn(person).then((path) => path === '/account')
            : visitor.deleteAccount().then(({ ok }) => ok);
        const [isDone] = await Promise.all([work, held.then(release)]);
        await sleep(200);
        return [
          isDone,
          await team.state(),
          Boolean(await visitor.user()) === (hook === 'onSignUp'),
        ];
      }),
    );
    await sleep(500);
    expect(await Promise.race([member.user(), sleep(1500)])).toMatchObject({ firstName: 'Sam' });
    expect(await outcomes).toEqual([
      [true, CLOSED, true],
      [true, CLOSED, true],
      [false, UNTOUCHED, false],
      [false, UNTOUCHED, false],
    ]);
    expect(site.failures().map(({ reason }) => reason)).toEqual(
      Array(2).fill(`your ${hook} in lib/auth.config.ts failed: it took over 4000 ms`),
    );
  },
);

test("twelve slow sign-ups hold up neither a session check nor the end of a deleted Apple Account's access", async () => {
  const leaving = site.person();
  const [member, leaver] = [await site.signedIn(), await site.signedIn(leaving)];
  await site.sql(`UPDATE "Session" SET "lastSeenAt" = "lastSeenAt" - interval '1 hour'`);
  let [started, finish] = [0];
  const slow = new Promise((resolve) => (finish = resolve));
  setRules({ onSignUp: () => (started++, slow) });
  const signUps = Array.from({ length: 12 }, () => site.visitor().signIn(site.person()));
  await expect.poll(() => started, { timeout: 3000 }).toBe(10);

  const release = await hold(
    'SELECT FROM "Session" s JOIN "User" u ON u.id = s."userId" WHERE "appleSub" <> $1 FOR UPDATE',
    [leaving.sub],
  );
  expect(await member.user()).not.toBeNull();
  await release();
  const notified = act(site.apple, leaving, 'delete-account');
  await expect.poll(() => leaver.user()).toBeNull();
  finish();
  expect(await Promise.all(signUps)).toEqual(Array(12).fill('/account'));
  await notified;
});
