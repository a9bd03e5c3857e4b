import { startTestPostgres } from './database';

export default async function setUp(): Promise<() => Promise<void>> {
  const postgres = await startTestPostgres();
  process.env.TEST_POSTGRES_URL = postgres.url;
  return () => postgres.remove();
}
