// These wait out the real time limits, so they are slow and need a machine that is not overloaded.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { CLOSED, newTeam, UNTOUCHED } from '@/tests/unit/held-rows';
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
