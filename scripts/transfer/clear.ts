import { randomUUID } from 'node:crypto';
import type { AppleConfig } from '@/lib/apple/client';
import { exact } from '@/lib/database/exact';
import { db } from '@/lib/db';
import { RELAY_DOMAINS } from '../lib/relay-domains';
import { eachUser } from './each-user';
import { notMovedTo, prepare } from './prepare';

/** No token can match it. It is not "!", since Apple is still this person's way in. */
const CLEARED = 'cleared:';

/**
 * With the old team's settings: removes what the recipient must not be given (TN3159), and keeps the
 * transfer IDs. Returns how many users have none.
 */
export async function clear(apple: AppleConfig, target: string): Promise<number> {
  // This cannot be undone, so the target must be the one that was typed before.
  if (!(await db().user.count({ where: { transferTeamId: exact(target) } }))) {
    throw new Error(`Nobody is prepared for team ${target}. Check it, and run prepare first.`);
  }
  // Once a `sub` is gone, nobody can ask for its transfer ID.
  const left = await prepare(apple, target);

  const old = notMovedTo(target);
  // An imported user may have such an address without the flag.
  const domains = RELAY_DOMAINS.map((endsWith) => ({
    email: { endsWith, mode: 'insensitive' as const },
  }));
  const addresses = await db().user.updateMany({
    where: {
      ...old,
      emailMethod: null,
      email: { not: null },
      OR: [{ isPrivateEmail: true }, ...domains],
    },
    data: { email: null, emailDeliverable: null },
  });
  // A grant holds a hash of the old `sub`, and a token that Apple would trade for the `sub` itself.
  const tokens = await db().appleGrant.deleteMany({
    where: { OR: [{ teamId: null }, { teamId: { not: exact(target) } }] },
  });
  const { done } = await eachUser(
    { ...old, NOT: { appleSub: { startsWith: CLEARED } } },
    async ({ id, appleSub }) => {
      const data = { appleSub: CLEARED + randomUUID() };
      await db().user.updateMany({ where: { id: exact(id), appleSub: exact(appleSub) }, data });
      return 'done';
    },
  );
  console.log(`Cleared: ${done}. Relay addresses: ${addresses.count}. Tokens: ${tokens.count}.`);
  return left;
}
