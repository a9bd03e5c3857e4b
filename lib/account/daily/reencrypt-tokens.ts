import { exact } from '@/lib/database/exact';
import { authDb } from '@/lib/db';
import { reportFailure } from '@/lib/http/report';
import { keysFor } from '@/lib/settings/secrets';
import type { AppleGrant } from '@/prisma/generated/client';
import { decryptToken, encryptToken } from '../token-encryption';
import type { Task } from './task';

/** Encrypts stored tokens again with the current AUTH_SECRET, so that earlier secrets can be removed. */
export function reencryptTokens(): Task {
  const counts = { reencrypted: 0, failed: 0 };
  const [current, ...previous] = keysFor('refresh-token');
  const keyIds = previous.map(({ id }) => id).filter((id) => id !== current.id);
  let lastId: string | undefined;

  async function reencrypt(grant: AppleGrant): Promise<void> {
    try {
      const { count } = await authDb().appleGrant.updateMany({
        // This matches nothing if a sign-in has stored a newer token meanwhile.
        where: { id: exact(grant.id), encryptedToken: exact(grant.encryptedToken) },
        data: encryptToken(decryptToken(grant), grant),
      });
      counts.reencrypted += count;
    } catch (error) {
      counts.failed++;
      reportFailure('reencryption_failed', error);
    }
  }

  return {
    async runBatch() {
      const [keyId] = keyIds;
      if (!keyId) return false;
      const grants = await authDb().appleGrant.findMany({
        where: { keyId: exact(keyId), ...(lastId && { id: { gt: exact(lastId) } }) },
        orderBy: { id: 'asc' },
        take: 50,
      });
      await Promise.all(grants.map(reencrypt));
      lastId = grants.at(-1)?.id;
      if (!lastId) keyIds.shift();
      return true;
    },
    async report() {
      // Two ranges can use the index, where "not equal" would read the whole table.
      const where = {
        OR: [{ keyId: { lt: exact(current.id) } }, { keyId: { gt: exact(current.id) } }],
      };
      return { ...counts, left: await authDb().appleGrant.count({ where }) };
    },
  };
}
