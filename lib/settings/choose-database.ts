/* eslint-disable no-restricted-properties -- this file fills process.env, before getConfig() reads it */
// The one rule for which database a command reaches:
//
// 1. A command runs in production or development mode, and reads that mode's .env files, as Next.js does.
// 2. The first place that sets DATABASE_URL, from the environment down, supplies both database URLs.
// 3. If no place sets it, development uses the embedded database. Tests always create their own.
//
// prisma.config.ts loads this file and cannot resolve "@/", so its imports are relative.
import { usesPreviewUrl } from './database';
import { ENVIRONMENT, loadEnvFiles, type Mode } from './env-files';

export interface DatabaseChoice {
  /** The URL that the app uses. */
  url: string | undefined;
  /** The URL for migrations, which hold a lock that a pooler in transaction mode cannot give. */
  directUrl: string | undefined;
  /** Where the URLs came from, such as ".env.local" or "the environment". */
  source: string;
}

let hasChosen = false;

/** Whether this process has called `chooseDatabase`, and so has loaded its .env files. */
export function hasChosenDatabase(): boolean {
  return hasChosen;
}

function readVariable(name: string): string | undefined {
  return process.env[name]?.trim() || undefined;
}

/** Loads the .env files, and leaves in `process.env` only the database URLs that the rule chose. */
export function chooseDatabase(mode: Mode): DatabaseChoice {
  hasChosen = true;
  // A parent process that has chosen already sets this, so that no .env file can change its choice.
  const parentSource = readVariable('DATABASE_CHOSEN_FROM');
  const sourceOf = parentSource ? () => parentSource : loadEnvFiles(mode);

  let url = readVariable('DATABASE_URL');
  let directUrl = readVariable('DATABASE_URL_UNPOOLED');
  let source = sourceOf(url ? 'DATABASE_URL' : 'DATABASE_URL_UNPOOLED') ?? ENVIRONMENT;
  const directSource = sourceOf('DATABASE_URL_UNPOOLED');

  if (usesPreviewUrl(process.env)) {
    url = readVariable('PREVIEW_DATABASE_URL');
    directUrl = url;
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

  process.env.DATABASE_URL = url ?? '';
  process.env.DATABASE_URL_UNPOOLED = directUrl ?? '';
  return { url, directUrl: directUrl ?? url, source };
}
