import { expectedMigrations } from '@/lib/config';
import { db } from '@/lib/db';
import { Failure } from '@/lib/failure';

/** Throws unless the database answers and has every migration that this build needs. */
export async function checkMigrations(): Promise<void> {
  const [{ exists }] = await db().$queryRaw<[{ exists: boolean }]>`
    SELECT to_regclass('_prisma_migrations') IS NOT NULL AS exists`;
  const applied = exists
    ? await db().$queryRaw<{ name: string }[]>`
        SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL`
    : [];
  const missing = expectedMigrations.find((name) => !applied.some((row) => row.name === name));
  if (missing) throw new Failure('unavailable', `migration ${missing} is not applied`);
}
