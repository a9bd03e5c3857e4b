import type { Identity } from '@/lib/apple/identity-token';
import { revokeRefreshToken } from '@/lib/apple/token-endpoint';
import { getConfig } from '@/lib/config';
import { db, type Transaction } from '@/lib/db';
import { logFailure } from '@/lib/log';
import { sha256 } from '@/lib/secrets';
import type { AppleGrant } from '@/prisma/generated/client';
import { decryptToken, encryptToken } from './token-encryption';

/** Stores the refresh token in place of the last one for that client ID. Returns the grant's ID. */
export async function saveGrant(
  tx: Transaction,
  { userId, identity, refreshToken }: { userId: string; identity: Identity; refreshToken: string },
): Promise<string> {
  const row = { subHash: sha256(identity.sub), clientId: identity.clientId };
  const data = { userId, issuedAt: new Date(), ...encryptToken(refreshToken, row) };

  // A revocation still owed from a deleted account would end the consent that this sign-in rests
  // on. So the new account takes those grants over.
  await tx.appleGrant.updateMany({
    where: { subHash: row.subHash, userId: null },
    data: { userId },
  });
  const grant = await tx.appleGrant.upsert({
    where: { subHash_clientId: row },
    create: { ...row, ...data },
    update: data,
    select: { id: true },
  });
  return grant.id;
}

/** Apple no longer stands behind this person's sign-ins: end them all, and keep the account. */
export async function dropAccess(tx: Transaction, userId: string): Promise<void> {
  await tx.appleGrant.deleteMany({ where: { userId } });
  await tx.session.deleteMany({ where: { userId } });
}

/** Revokes a deleted user's grant. If that fails the row stays, and the daily job tries again. */
export async function revokeGrant(grant: AppleGrant): Promise<boolean> {
  try {
    const refreshToken = decryptToken(grant);
    await revokeRefreshToken(getConfig().apple, { clientId: grant.clientId, refreshToken });
    await db().appleGrant.deleteMany({ where: { id: grant.id, userId: null } });
    return true;
  } catch (error) {
    logFailure('revocation_failed', error);
    return false;
  }
}
