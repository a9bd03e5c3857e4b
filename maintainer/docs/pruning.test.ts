import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { site } from '@/tests/unit/in-process';

test("SECURITY.md's SQL prunes only the old names of failed sign-ins", async () => {
  await site.signedIn(site.person({ firstName: 'Member' }));
  site.apple.faults.outages = { '/auth/token': 503 };
  await site.visitor().signIn(site.person({ firstName: 'Old' }));
  await site.sql(`UPDATE "User" SET "createdAt" = now() - interval '91 days'`);
  await site.visitor().signIn(site.person({ firstName: 'Recent' }));
  expect(await site.count('User')).toBe(3);

  await site.sql(/`(DELETE FROM "User"[^`]*)`/.exec(readFileSync('SECURITY.md', 'utf8'))[1]);
  const left = await site.sql('SELECT "firstName" FROM "User" ORDER BY 1');
  expect(left).toEqual([{ firstName: 'Member' }, { firstName: 'Recent' }]);
});
