import { db } from '@/lib/db';
import type { AppleGrant } from '@/prisma/generated/client';
import { revokeGrant } from '../grants';
import { APPLE_BATCH_SIZE, type Task } from './task';

/** Revokes the grants of deleted users. Revoking twice does no harm. */
export function retryRevocations(): Task {
  const counts = { revoked: 0, failed: 0 };
  const startedAt = new Date();

  return {
    async runBatch() {
      const grants = await db().$queryRaw<AppleGrant[]>`
        UPDATE "AppleGrant" SET "revokeTriedAt" = ${new Date()}
        WHERE id = ANY(ARRAY(
          SELECT id FROM "AppleGrant" WHERE "userId" IS NULL AND "revokeTriedAt" < ${startedAt}
          ORDER BY "userId", "revokeTriedAt" LIMIT ${APPLE_BATCH_SIZE} FOR UPDATE SKIP LOCKED))
        RETURNING *`;
      const revoked = (await Promise.all(grants.map(revokeGrant))).filter(Boolean).length;
      counts.revoked += revoked;
      counts.failed += grants.length - revoked;
      // If none worked, Apple is likely down. These have gone to the back of the queue.
      return revoked > 0;
    },
    async report() {
      return { ...counts, left: await db().appleGrant.count({ where: { userId: null } }) };
    },
  };
}
