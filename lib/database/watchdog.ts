// Finds the connections of `db()` that died without a word, as in a failover. That pool has no time limit,
// and to the client a dead connection looks like a long query. So the database is asked which it is.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, type ClientConfig, Pool, type PoolConfig } from 'pg';
import { SECOND } from '@/lib/settings/time';
import { dropConnection, progressOf } from './connection';

const CHECK_INTERVAL = 5 * SECOND;
const PROBE_TIMEOUT = 5 * SECOND;
/** A query may have finished just now, with its result still on the way. */
const WAIT_FOR_RESULT = 1 * SECOND;

/** Has an `application_name` of its own, which finds its backend even behind PgBouncer. */
class NamedClient extends Client {
  readonly applicationName: string;

  constructor(config: ClientConfig) {
    // PostgreSQL keeps 63 characters of the name, and changes any that are not ASCII.
    const given = config.application_name?.replace(/[^ -~]/g, '?').slice(0, 50) ?? 'db';
    const applicationName = `${given} ${randomBytes(6).toString('hex')}`;
    super({ ...config, application_name: applicationName });
    this.applicationName = applicationName;
  }
}

/** The names of the connections that PostgreSQL is working for, or undefined if it cannot tell us. */
async function findBusyNames(config: ClientConfig): Promise<string[] | undefined> {
  const probe = new NamedClient({
    ...config,
    connectionTimeoutMillis: PROBE_TIMEOUT,
    query_timeout: PROBE_TIMEOUT,
  });
  probe.on('error', () => {});
  try {
    await probe.connect();
    const { rows } = await probe.query<{ name: string }>(`
      SELECT application_name AS name FROM pg_catalog.pg_stat_activity
      WHERE state NOT LIKE 'idle%' AND wait_event IS DISTINCT FROM 'ClientWrite'`);
    const names = rows.map(({ name }) => name);
    // The probe itself is busy. If it is not listed, a pooler hides the names.
    return names.includes(probe.applicationName) ? names : undefined;
  } catch {
    return undefined;
  } finally {
    void probe.end();
  }
}

/** A pool that replaces dead connections, and lets a query take as long as it needs. */
export function createWatchedPool(config: PoolConfig): Pool {
  const pool = new Pool({
    ...config,
    Client: class extends NamedClient {
      constructor() {
        super(config);
      }
    },
  });

  /** The connections in use, each with its progress at the last check. */
  const inUse = new Map<NamedClient, number | undefined>();
  pool.on('acquire', (client) => inUse.set(client as unknown as NamedClient, undefined));
  pool.on('release', (_error, client) => inUse.delete(client as unknown as NamedClient));

  function isSilent(client: NamedClient): boolean {
    const progress = progressOf(client);
    return progress !== undefined && progress === inUse.get(client);
  }

  async function check(): Promise<void> {
    const silent = [...inUse.keys()].filter(isSilent);
    for (const client of inUse.keys()) inUse.set(client, progressOf(client));

    const busyNames = silent.length > 0 && (await findBusyNames(config));
    if (busyNames) {
      await sleep(WAIT_FOR_RESULT);
      const dead = silent.filter(
        (client) => isSilent(client) && !busyNames.includes(client.applicationName),
      );
      for (const client of dead) dropConnection(client);
    }
    scheduleCheck();
  }

  function scheduleCheck(): void {
    if (!pool.ending) setTimeout(() => void check(), CHECK_INTERVAL).unref();
  }

  scheduleCheck();
  return pool;
}
