// Nothing here loads Prisma, so that a session check on a cold instance need not wait for it.
import { attachDatabasePool } from '@vercel/functions/db-connections';
import { type Client, escapeIdentifier, Pool, type PoolClient, type QueryConfig } from 'pg';
import { getDatabaseSettings, onVercel } from '@/lib/config';
import type { DatabaseSettings } from '@/lib/settings/database';
import { SECOND } from '@/lib/settings/time';
import { protectProduction } from './protect-production';

/** The longest that one of our queries or transactions may take. */
export const HOLD_TIMEOUT = 5 * SECOND;

/** Runs on each new connection, before its first query. */
async function setUp(client: Client, settings: DatabaseSettings): Promise<void> {
  // Behind a pooler, this also wakes a sleeping database.
  const show = { text: 'SHOW DateStyle', query_timeout: settings.connectTimeout } as QueryConfig;
  const { rows } = await client.query<{ DateStyle: string }>(show);
  // Prisma misreads any other style. A needless SET would pin the connection in RDS Proxy.
  if (!rows[0]?.DateStyle.startsWith('ISO')) {
    await client.query({ ...show, text: 'SET DateStyle = ISO' });
  }
  await protectProduction(client, settings);
}

export function createPool(settings: DatabaseSettings, { isTimed }: { isTimed: boolean }): Pool {
  const { connection, connectTimeout } = settings;
  const pool = new Pool({
    ...connection,
    max: onVercel ? 5 : 10,
    // This also covers the wait for a free connection, and long queries may hold them all.
    connectionTimeoutMillis: isTimed ? connectTimeout : Math.max(connectTimeout, 30 * SECOND),
    idleTimeoutMillis: 5 * SECOND,
    allowExitOnIdle: true,
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- pg does await it
    onConnect: (client) => setUp(client as Client, settings),
  });
  // The pool drops an idle connection that fails. With no listener, that would end the process.
  pool.on('error', () => {});
  if (isTimed) closeHeldConnections(pool);
  // Lets idle connections close before Vercel suspends the function.
  if (onVercel) attachDatabasePool(pool);
  return pool;
}

/**
 * Enforces HOLD_TIMEOUT by closing the connection, which also rolls its transaction back.
 * pg's `query_timeout` would instead hand the connection to the next request in mid-transaction, and
 * PgBouncer refuses a `statement_timeout` at connection.
 */
function closeHeldConnections(pool: Pool): void {
  const timers = new WeakMap<PoolClient, NodeJS.Timeout>();
  pool.on('acquire', (client) => {
    const close = (): void => void client.end();
    timers.set(client, setTimeout(close, HOLD_TIMEOUT));
  });
  pool.on('release', (_error, client) => clearTimeout(timers.get(client)));
}

// Next loads this module more than once in a process, and again on every edit in development.
const shared = globalThis as { authPool?: Pool };

/** The pool behind the session check and `authDb()`. */
export function authPool(): Pool {
  return (shared.authPool ??= createPool(getDatabaseSettings(), { isTimed: true }));
}

/** A table's name for plain SQL, in the schema that Prisma uses, whatever the role's search path. */
export function tableName(name: string, schema = getDatabaseSettings().schema): string {
  return [schema, name].map(escapeIdentifier).join('.');
}
