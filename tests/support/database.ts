import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from 'pg';
import { databaseSettings, type Postgres, startPostgres } from '@/scripts/lib/postgres';
import { runBin } from '@/scripts/lib/processes';

export async function query<Row extends object = Record<string, unknown>>(
  url: string,
  sql: string,
  values?: unknown[],
): Promise<Row[]> {
  const client = new Client(url);
  await client.connect();
  try {
    return (await client.query<Row>(sql, values)).rows;
  } finally {
    await client.end();
  }
}

export function withDatabase(serverUrl: string, name: string): string {
  return new URL(`/${name}`, serverUrl).href;
}

/** The data is temporary, and many test servers connect at once. */
const FLAGS = ['-c', 'fsync=off', '-c', 'max_connections=300'];

/** Starts PostgreSQL in a temporary folder, with a migrated database for `createDatabase` to copy. */
export async function startTestPostgres(
  flags: string[] = [],
): Promise<Postgres & { remove(): Promise<void> }> {
  const folder = mkdtempSync(join(tmpdir(), 'siwa-postgres-'));
  const postgres = await startPostgres(folder, { flags: [...FLAGS, ...flags] });
  await query(postgres.url, 'CREATE DATABASE migrated');
  const env = databaseSettings(withDatabase(postgres.url, 'migrated'));
  await runBin('prisma', ['migrate', 'deploy'], { env, quiet: true });
  return {
    ...postgres,
    async remove() {
      await postgres.stop();
      for (const path of [folder, postgres.folder]) rmSync(path, { recursive: true, force: true });
    },
  };
}

/** Points `db()` at this database, in this process and in any process that it starts. */
export function selectDatabase(url: string): void {
  Object.assign(process.env, databaseSettings(url));
  // Some tests run commands that must choose a database for themselves.
  delete process.env.DATABASE_CHOSEN_FROM;
}

/** Points `db()` at a new, empty database, so that no test or test build touches your data. */
export async function isolateFromYourDatabases(serverUrl: string): Promise<void> {
  selectDatabase(await createDatabase(serverUrl));
}

export async function createDatabase(serverUrl: string, template = 'migrated'): Promise<string> {
  const name = `test_${randomBytes(6).toString('hex')}`;
  await query(serverUrl, `CREATE DATABASE ${name} TEMPLATE ${template}`);
  return withDatabase(serverUrl, name);
}
