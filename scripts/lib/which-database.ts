// The one rule for which database a command reaches. prisma.config.ts loads this, and knows no "@/".
//
// 1. A command is production's or development's, and reads that mode's .env files, as Next does.
// 2. The first place that sets DATABASE_URL, from the environment down, supplies both URLs.
// 3. With none, development has the embedded database. Tests and benchmarks always make their own.
import { Client } from 'pg';
import {
  type DatabaseSettings,
  readDatabaseSettings,
  usesPreviewUrl,
} from '../../lib/settings/database';
import { type Env, isLoopback } from '../../lib/settings/fields';
import { ENVIRONMENT, loadEnvFiles, type Mode } from '../../lib/settings/env-files';

export interface Choice {
  /** The app's. */
  url: string | undefined;
  /** For migrations, which hold a lock that a pooler in transaction mode cannot give. */
  directUrl: string | undefined;
  source: string;
}

const setting = (name: string): string | undefined => process.env[name]?.trim() || undefined;

/** Loads the settings, and leaves in `process.env` only the URLs that the rule chose. */
export function chooseDatabase(mode: Mode): Choice {
  const handedDown = setting('DATABASE_CHOSEN_FROM');
  const sourceOf = handedDown ? () => handedDown : loadEnvFiles(mode);
  let [url, directUrl] = [setting('DATABASE_URL'), setting('DATABASE_URL_UNPOOLED')];
  let source = sourceOf(url ? 'DATABASE_URL' : 'DATABASE_URL_UNPOOLED') ?? ENVIRONMENT;

  const directSource = sourceOf('DATABASE_URL_UNPOOLED');
  if (usesPreviewUrl(process.env)) {
    url = directUrl = setting('PREVIEW_DATABASE_URL');
    source = `PREVIEW_DATABASE_URL in ${sourceOf('PREVIEW_DATABASE_URL')}`;
  } else if (directUrl && directSource !== (url ? source : ENVIRONMENT)) {
    // Whoever typed it meant that database, so going on with another would be worse than stopping.
    if (directSource === ENVIRONMENT) {
      console.error(
        `DATABASE_URL_UNPOOLED is in the environment, but DATABASE_URL is in ${source}. Set both in one place.`,
      );
      process.exit(1);
    }
    console.error(
      `Ignoring DATABASE_URL_UNPOOLED in ${directSource}, as DATABASE_URL does not come from there.`,
    );
    directUrl = undefined;
  }
  Object.assign(process.env, { DATABASE_URL: url ?? '', DATABASE_URL_UNPOOLED: directUrl ?? '' });
  return { url, directUrl: directUrl ?? url, source };
}

/** Settings that give a child process this database, and that no .env file can add to. */
export function handDown({ url = '', directUrl = '', source }: Choice): Record<string, string> {
  return {
    DATABASE_URL: url,
    DATABASE_URL_UNPOOLED: directUrl,
    PREVIEW_DATABASE_URL: '',
    DATABASE_CHOSEN_FROM: source,
  };
}

/** The URL of that name, as the app would understand it. Throws if the app would refuse it. */
export function readDatabase(name: string, env: Env = process.env): DatabaseSettings {
  const trimmed = { ...env, DATABASE_CA_CERT: env.DATABASE_CA_CERT?.trim() };
  const { database, problems } = readDatabaseSettings(trimmed, name);
  if (database) return database;
  throw new Error(problems.map((found) => `${found.name} ${found.problem}`).join('\n'));
}

/** By where pg would connect, which `?host=` or PGHOST can change. */
export function isOnLoopback({ connection }: DatabaseSettings): boolean {
  const { host } = new Client(connection);
  return host === '::1' || (!host.startsWith('/') && isLoopback(`http://${host}`));
}

/** What a command prints before it changes anything. */
export function describeDatabase({ connection }: DatabaseSettings, source: string): string {
  const { database, host, port } = new Client(connection);
  return `Database  ${database} at ${host}:${port}, from ${source}`;
}
