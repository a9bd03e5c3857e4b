import { authDb, table } from '@/lib/db';
import { Prisma } from '@/prisma/generated/client';
import type { Task } from './task';

/** Deletes a table's expired rows. Queries already ignore them, so this only frees the space. */
export function prune(model: 'Session' | 'AppCode' | 'RateLimit'): Task {
  const expired = Prisma.sql`FROM ${table(model)} WHERE "expiresAt" <= ${new Date()}`;
  let deleted = 0;

  return {
    async runBatch() {
      const count = await authDb().$executeRaw`
        DELETE FROM ${table(model)} WHERE ctid = ANY(ARRAY(
          SELECT ctid ${expired} ORDER BY "expiresAt" LIMIT 1000 FOR UPDATE SKIP LOCKED))`;
      deleted += count;
      return count > 0;
    },
    async report() {
      const [{ left }] = await authDb().$queryRaw<
        [{ left: number }]
      >`SELECT count(*)::int AS left ${expired}`;
      return { deleted, left };
    },
  };
}
