import { db, type Transaction } from '@/lib/db';
import { log } from '@/lib/log';
import { revokeGrant } from './grants';

/**
 * Every deletion comes through here, whether the person asked us or deleted their Apple Account.
 *
 * CLEAN UP YOUR OWN DATA HERE, with `tx`, before the user goes. Models that have
 * `onDelete: Cascade`, as sessions do, need nothing.
 */
export async function deleteUserData(tx: Transaction, userId: string): Promise<void> {
  await tx.user.deleteMany({ where: { id: userId } });
}

/** `pending`: Apple could not be told yet. `manual`: we hold no token, so only the person can. */
export type Revocation = 'revoked' | 'pending' | 'manual';

export async function deleteAccount(userId: string): Promise<Revocation> {
  // The database keeps the grants and clears their `userId`, which marks them for revocation.
  const grants = await db().$transaction(async (tx) => {
    const owned = await tx.appleGrant.findMany({ where: { userId } });
    await deleteUserData(tx, userId);
    return owned;
  });

  const results = await Promise.all(grants.map(revokeGrant));
  const revocation =
    grants.length === 0 ? 'manual' : results.every(Boolean) ? 'revoked' : 'pending';
  log('info', 'account_deleted', { userId, revocation });
  return revocation;
}
