import { Client } from 'pg';
import { listMigrations } from '../lib/migrations';
import { fail, type Finding, ok } from './finding';

const causes: Record<string, string> = {
  ECONNREFUSED: 'nothing listens at that host and port',
  ENOTFOUND: 'the host name is unknown',
  '28P01': 'the user or password is wrong',
  '28000': 'the server turns this user or machine away, or wants ?sslmode=verify-full',
  '3D000': 'the database does not exist',
};

export async function checkDatabase(name: string, url: string): Promise<Finding> {
  const client = new Client({
    connectionString: url,
    connectionTimeoutMillis: 5000,
    query_timeout: 5000,
  });
  // The query reports a lost connection. Without a listener, so would a crash.
  client.on('error', () => {});
  let applied: string[] = [];
  try {
    await client.connect();
    const { rows } = await client.query<{ name: string }>(
      'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL',
    );
    applied = rows.map((row) => row.name);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const isEmptyDatabase = code === '42P01';
    if (!isEmptyDatabase) {
      return fail(`${name} does not connect: ${causes[code] ?? (code || message)}.`);
    }
  } finally {
    await client.end();
  }

  const missing = listMigrations().filter((migration) => !applied.includes(migration));
  return missing.length > 0
    ? fail(
        `${name} connects, but lacks the migration ${missing.join(', ')}. Run npm run db:migrate.`,
      )
    : ok(`${name} connects, and every migration is applied.`);
}
