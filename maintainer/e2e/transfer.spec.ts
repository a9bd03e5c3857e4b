// A transfer is rare, so the rest of its tests are in maintainer/deploy.
import { sharedEmail } from '@/tests/apple-simulator/world';
import { startScript } from '@/maintainer/support/script';
import { moveToNewTeam, NEW_TEAM } from '@/maintainer/support/transfer';
import { expect, test } from './fixtures';

test('a sign-in that fails midway still moves the user, with their team and relay address', async ({
  launch,
}) => {
  const site = await launch();
  const person = site.person({ consent: { scopes: ['email'], hidesEmail: true, forwards: true } });
  const visitor = await site.signedIn(person);
  await startScript(['scripts/transfer/run.ts', 'prepare', '--to', NEW_TEAM], site.settings).result;
  moveToNewTeam(site);
  // The server still has the old team's key.
  expect(await site.visitor().signIn(person)).toContain('error=misconfigured');
  expect(await visitor.user()).toMatchObject({ email: sharedEmail(person) });
  expect(await site.sql('SELECT "appleSub", "teamId" FROM "User"')).toEqual([
    { appleSub: person.sub, teamId: NEW_TEAM },
  ]);
});
