import { exact } from '@/lib/database/exact';
import { authDb } from '@/lib/db';
import { settleDeletion } from '../delete';
import type { Task } from './task';

/** Retries the deletions that Apple notified us of. They run one at a time, as each calls `onDelete`. */
export function finishDeletions(): Task {
  const counts = { deleted: 0, kept: 0, failed: 0 };
  const where = { triedAt: { lt: new Date() } };

  return {
    async runBatch() {
      const owed = authDb().owedDeletion;
      const next = await owed.findFirst({ where, orderBy: { triedAt: 'asc' } });
      if (!next) return false;
      const { userId } = next;
      await owed.updateMany({ where: { userId: exact(userId) }, data: { triedAt: new Date() } });
      const outcome = await settleDeletion(userId);
      counts[outcome]++;
      return true;
    },
    report: async () => ({ ...counts, left: await authDb().owedDeletion.count() }),
  };
}
