import { ensureBuild } from './build';
import { startTestPostgres } from './database';

/**
 * Calls `run` once a production build and PostgreSQL exist. `npm test` supplies both. Under
 * `npx playwright test`, each worker starts its own PostgreSQL.
 */
export async function whilePrepared(run: (postgresUrl: string) => Promise<void>): Promise<void> {
  if (process.env.TEST_POSTGRES_URL) return run(process.env.TEST_POSTGRES_URL);
  const postgres = await startTestPostgres();
  process.env.TEST_POSTGRES_URL = postgres.url;
  await ensureBuild(postgres.url)
    .then(() => run(postgres.url))
    .finally(() => postgres.remove());
}

/** Long enough for a build. */
export const PREPARE_TIMEOUT = 600_000;
