/* eslint-disable no-restricted-properties -- this file fills process.env, before getConfig() reads it */
// Next.js loads the .env files for its server. This file does the same for a script or a worker.
import { existsSync, readFileSync } from 'node:fs';
import { routing } from './built';
import { chooseDatabase, hasChosenDatabase } from './choose-database';
import { ENVIRONMENT } from './env-files';
import { findRunningDev, inheritVariables } from './running-dev';

/** `next build` stores the finished Next.js config here, for the production server. */
const BUILT_CONFIG_FILE = '.next/required-server-files.json';

export interface DevelopmentScript {
  /** The .env file that supplied the database's URL, if one did. */
  databaseFile: string | undefined;
}

let developmentScript: DevelopmentScript | undefined;

function loadProduction(): void {
  chooseDatabase('production');
  if (!existsSync(/* turbopackIgnore: true */ BUILT_CONFIG_FILE)) return;
  const text = readFileSync(/* turbopackIgnore: true */ BUILT_CONFIG_FILE, 'utf8');
  const { config } = JSON.parse(text) as { config: typeof routing };
  routing.basePath = config.basePath;
  routing.trailingSlash = config.trailingSlash;
}

function loadDevelopment(): DevelopmentScript {
  const startedWith = { ...process.env };
  // A test must not reach the database in a .env file.
  const choice = startedWith.NODE_ENV === 'test' ? undefined : chooseDatabase('development');

  const dev = findRunningDev();
  if (dev) {
    inheritVariables(dev, startedWith);
    Object.assign(routing, dev.routing);
  }
  if (dev && !startedWith.DATABASE_URL?.trim()) {
    Object.assign(process.env, dev.database);
    return { databaseFile: undefined };
  }
  return { databaseFile: choice?.source === ENVIRONMENT ? undefined : choice?.source };
}

/** Fills `process.env` as the server's is filled. Returns undefined unless it loaded development's. */
export function loadEnvironmentOutsideNext(): DevelopmentScript | undefined {
  // The starter's own commands choose their mode first, and a test runner supplies its own database.
  const isPreparedTest = process.env.NODE_ENV === 'test' && Boolean(process.env.DATABASE_URL);
  if (hasChosenDatabase() || isPreparedTest) return developmentScript;

  if (process.env.NODE_ENV === 'production') loadProduction();
  else developmentScript = loadDevelopment();
  return developmentScript;
}
