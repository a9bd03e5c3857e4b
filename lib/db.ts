import { getDatabaseSettings } from '@/lib/config';
import { createClient } from '@/lib/database/client';
import { authPool, tableName } from '@/lib/database/pool';
import { Prisma, type PrismaClient } from '@/prisma/generated/client';

/** The type of the `tx` that a hook gets. */
export type Transaction = Prisma.TransactionClient;

// Next loads this module more than once in a process, and again on every edit in development.
const shared = globalThis as Partial<Record<'prisma' | 'authPrisma' | 'hookPrisma', PrismaClient>>;

/** The Prisma client for your own queries. It has its own pool, and no time limit on a query. */
export function db(): PrismaClient {
  return (shared.prisma ??= createClient(getDatabaseSettings(), { isTimed: false }));
}

/** For our queries. They have a time limit, and a pool that your long queries cannot fill. */
export function authDb(): PrismaClient {
  shared.authPrisma ??= createClient(getDatabaseSettings(), { isTimed: true, pool: authPool() });
  return shared.authPrisma;
}

/** For our queries that run a hook, or may wait for one. Slow hooks then cannot block session checks. */
export function hookDb(): PrismaClient {
  return (shared.hookPrisma ??= createClient(getDatabaseSettings(), { isTimed: true }));
}

/** A table's quoted name, for use inside `$queryRaw`. */
export function table(name: string, schema?: string): Prisma.Sql {
  return Prisma.raw(tableName(name, schema));
}
