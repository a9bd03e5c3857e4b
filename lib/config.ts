import { type DatabaseSettings, readDatabaseSettings } from '@/lib/settings/database';
import type { Problem } from '@/lib/settings/fields';
import { type DevelopmentScript, loadEnvironmentOutsideNext } from '@/lib/settings/outside-next';
import { type Config, formatProblems, normalizeEnv, readSettings } from '@/lib/settings/read';

let config: Config | undefined;
let database: DatabaseSettings | undefined;

function loadEnvironment(): DevelopmentScript | undefined {
  // Next.js replaces NEXT_RUNTIME when it compiles, so the server's code has no loader in it.
  return process.env.NEXT_RUNTIME ? undefined : loadEnvironmentOutsideNext();
}

function invalidEnvironment(problems: Problem[], script: DevelopmentScript | undefined): Error {
  const list = formatProblems(problems);
  const hint =
    "For development's values, start npm run dev. For production's, set NODE_ENV=production.";
  return new Error(script ? `${list}\n${hint}` : list);
}

/**
 * The validated environment variables. They are read on first use, so a build needs none. Throws
 * one error that lists every problem.
 *
 * It also works in a script that runs from the project's folder. There it loads the variables of
 * the running `npm run dev`, or production's .env files if `NODE_ENV` is `production`.
 */
export function getConfig(): Config {
  if (config) return config;
  const script = loadEnvironment();
  const result = readSettings(process.env);
  if (!result.config) throw invalidEnvironment(result.problems, script);
  config = result.config;
  return config;
}

/** Only the database's variables, so that a script or a prerendered page needs none of Apple's. */
export function getDatabaseSettings(): DatabaseSettings {
  if (database) return database;
  const script = loadEnvironment();
  const result = readDatabaseSettings(normalizeEnv(process.env));
  if (!result.database) throw invalidEnvironment(result.problems, script);

  // A script that was given DATABASE_URL in its environment, and no NODE_ENV, may be production's.
  const fallback = isDevelopment ? 'the environment or a .env file' : undefined;
  database = { ...result.database, developmentSource: script?.databaseFile ?? fallback };
  return database;
}

/** Stops the server if a variable is wrong. Next.js would keep running, and respond with 500. */
export function exitUnlessConfigured(): void {
  try {
    getConfig();
  } catch (error) {
    console.error((error as Error).message);
    process.exit(1);
  }
}

/** True under `next dev`. */
export const isDevelopment = process.env.NODE_ENV === 'development';

/** True in a build or a function on Vercel. */
export const onVercel = Boolean(process.env.VERCEL?.trim());
