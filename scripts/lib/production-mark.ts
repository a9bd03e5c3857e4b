// What commands do with the mark of lib/database/production-mark.ts.
//
// prisma.config.ts loads this file and cannot resolve "@/", so its imports are relative.
import { Client, type DatabaseError } from 'pg';
import { explainDatabaseError } from '../../lib/database/causes';
import {
  findMark,
  type Mark,
  refuseInDevelopment,
  writeMark,
} from '../../lib/database/production-mark';
import type { DatabaseChoice } from '../../lib/settings/choose-database';
import type { DatabaseSettings } from '../../lib/settings/database';
import { readDatabase } from './which-database';

const UNDEFINED_DATABASE = '3D000';

/** Long enough for a database that sleeps when idle. */
const WAKE_TIMEOUT_MS = 15_000;

async function connect({ connection, connectTimeout }: DatabaseSettings): Promise<Client> {
  const connectionTimeoutMillis = Math.max(connectTimeout, WAKE_TIMEOUT_MS);
  const client = new Client({ ...connection, connectionTimeoutMillis });
  await client.connect();
  return client;
}

export async function readMark(settings: DatabaseSettings): Promise<Mark> {
  const client = await connect(settings);
  return findMark(client, settings.schema).finally(() => client.end());
}

export async function markAsProduction(settings: DatabaseSettings): Promise<void> {
  const client = await connect(settings);
  await writeMark(client, settings.schema).finally(() => client.end());
}

async function refuseIfMarked(settings: DatabaseSettings, source: string): Promise<void> {
  let client: Client;
  try {
    client = await connect(settings);
  } catch (error) {
    const { code, message } = error as DatabaseError;
    // Prisma creates a database that does not exist.
    if (code === UNDEFINED_DATABASE) return;
    throw new Error(
      `Nothing was changed, because the database from ${source} could not be checked for production's mark (${explainDatabaseError(error) ?? (message || code)}).`,
      { cause: error },
    );
  }
  await refuseInDevelopment(client, settings.schema, source).finally(() => client.end());
}

/** Throws unless both of a development command's URLs are known not to be production's. */
export async function refuseProductionDatabase(choice: DatabaseChoice): Promise<void> {
  const urls = { DATABASE_URL: choice.url, DATABASE_URL_UNPOOLED: choice.directUrl };
  const env = { ...process.env, ...urls };
  if (choice.url) await refuseIfMarked(readDatabase('DATABASE_URL', env), choice.source);
  if (choice.directUrl && choice.directUrl !== choice.url) {
    await refuseIfMarked(readDatabase('DATABASE_URL_UNPOOLED', env), choice.source);
  }
}
