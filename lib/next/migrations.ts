import { existsSync, readdirSync } from 'node:fs';

/** The names of the project's Prisma migrations. */
export function listMigrations(): string[] {
  if (!existsSync('prisma/migrations')) return [];
  return readdirSync('prisma/migrations', { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name);
}
