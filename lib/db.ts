import { PrismaPg } from '@prisma/adapter-pg';
import { attachDatabasePool } from '@vercel/functions/db-connections';
import { Pool, type PoolClient } from 'pg';
import { getConfig } from '@/lib/config';
import { SECOND } from '@/lib/time';
import { type Prisma, PrismaClient } from '@/prisma/generated/client';

export type Transaction = Prisma.TransactionClient;

const CONNECT_TIMEOUT = 3 * SECOND;
/** The longest that one query or one transaction may take. */
const HOLD_TIMEOUT = 5 * SECOND;

function createPool(): Pool {
  const { databaseUrl, onVercel } = getConfig();
  const pool = new Pool({
    connectionString: databaseUrl,
    max: onVercel ? 5 : 10,
    connectionTimeoutMillis: CONNECT_TIMEOUT,
    idleTimeoutMillis: 5 * SECOND,
  });

  // We close a connection that is held too long. pg's `query_timeout` would instead hand it to the
  // next request in mid-transaction, and PgBouncer refuses a `statement_timeout` at connection.
  const timers = new WeakMap<PoolClient, NodeJS.Timeout>();
  pool.on('acquire', (client) => {
    timers.set(
      client,
      setTimeout(() => void client.end(), HOLD_TIMEOUT),
    );
  });
  pool.on('release', (_error, client) => clearTimeout(timers.get(client)));

  // Lets idle connections close before Vercel suspends the function.
  if (onVercel) attachDatabasePool(pool);
  return pool;
}

// Next loads this module more than once in a process, and again on every edit in development.
const shared = globalThis as { prisma?: PrismaClient };

export function db(): PrismaClient {
  return (shared.prisma ??= new PrismaClient({
    adapter: new PrismaPg(createPool()),
    transactionOptions: { maxWait: CONNECT_TIMEOUT, timeout: HOLD_TIMEOUT },
  }));
}
