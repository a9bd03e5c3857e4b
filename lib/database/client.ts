import { PrismaPg } from '@prisma/adapter-pg';
import type { Pool } from 'pg';
import type { DatabaseSettings } from '@/lib/settings/database';
import { PrismaClient } from '@/prisma/generated/client';
import { createPool } from './pool';
import { HOLD_TIMEOUT } from './time-limit';

export function createClient(
  settings: DatabaseSettings,
  { isTimed, pool = createPool(settings, { isTimed }) }: { isTimed: boolean; pool?: Pool },
): PrismaClient {
  // With a timed pool, Prisma's own limit is set so high that the pool's always comes first. Prisma would
  // roll back, and then let the remaining statements of a nested write commit.
  const timeout = isTimed ? 10 * HOLD_TIMEOUT : HOLD_TIMEOUT;
  return new PrismaClient({
    adapter: new PrismaPg(pool, { schema: settings.schema }),
    transactionOptions: { maxWait: settings.connectTimeout, timeout },
  });
}
