/* eslint-disable no-restricted-properties -- this file fills process.env, before getConfig() reads it */
// `npm run dev` makes up secrets, and starts a database and the simulator. While it runs, it keeps
// them in a file for other commands.
//
// prisma.config.ts loads this file and cannot resolve "@/", so its imports are relative.
import { readFileSync } from 'node:fs';
import type { Env } from './fields';

export const RUNNING_DEV_FILE = '.dev/environment.json';

export interface RunningDev {
  pid: number;
  routing: { basePath: string; trailingSlash: boolean };
  /** The variables that describe the database. They are taken together, or not at all. */
  database: Env;
  /** The starter's other variables. */
  variables: Env;
}

const DATABASE_VARIABLE = /^(DATABASE_(URL|URL_UNPOOLED|CA_CERT)|PREVIEW_DATABASE_URL|PG[A-Z_]+)$/;
const OTHER_VARIABLE = /^(APP|APPLE|AUTH|CRON|RATE_LIMIT|RELAY|TRUSTED_PROXY)_/;

/** Picks the starter's variables out of the development server's environment. */
export function pickSharedVariables(env: Env): Pick<RunningDev, 'database' | 'variables'> {
  function pick(pattern: RegExp): Env {
    return Object.fromEntries(Object.entries(env).filter(([name]) => pattern.test(name)));
  }
  return { database: pick(DATABASE_VARIABLE), variables: pick(OTHER_VARIABLE) };
}

/** Returns undefined unless `npm run dev` is running in this folder. */
export function findRunningDev(): RunningDev | undefined {
  try {
    const text = readFileSync(/* turbopackIgnore: true */ RUNNING_DEV_FILE, 'utf8');
    const dev = JSON.parse(text) as RunningDev;
    // A hard kill leaves the file behind. Signal 0 does nothing, but throws if the process has gone.
    process.kill(dev.pid, 0);
    return dev;
  } catch {
    return undefined;
  }
}

/** Takes the variables of `npm run dev`, except those that this process was started with. */
export function inheritVariables(dev: RunningDev, startedWith: Env): void {
  for (const [name, value] of Object.entries(dev.variables)) {
    if (!(name in startedWith)) process.env[name] = value;
  }
}
