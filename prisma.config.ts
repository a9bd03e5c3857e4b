import { defineConfig } from 'prisma/config';
import { loadEnvFiles } from './scripts/lib/env-files';

loadEnvFiles('production');

// A migration holds a lock for its whole connection, which a pooler in transaction mode cannot give.
const url = process.env.DATABASE_URL_UNPOOLED?.trim() || process.env.DATABASE_URL?.trim();

if (!url && process.argv.includes('migrate')) {
  console.error(
    'DATABASE_URL is not set. For the development database, `npm run dev` migrates it.',
  );
  process.exit(1);
}

export default defineConfig({ datasource: { url } });
